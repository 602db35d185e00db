package dev.dopar.internal.backend.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.job.delivery.BufferLimits;
import dev.dopar.internal.job.delivery.EventInbox;
import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.job.delivery.ResultSequencer;
import dev.dopar.internal.job.delivery.TaskCompletion;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.value.graph.ValueReader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;

/** A job's real {@link EventInbox} and {@link ResultSequencer}, with a caller that takes one step at a time. */
final class SimulatedJob implements ResultSequencer.Listener {
    static final int FLOOD_PIECES = 50;

    enum Nature {
        GOOD,
        SLOW,
        THROWS,
        CRASHES,
        HANGS,
        HANGS_DEAF,
        FLOODS,
        FLOODS_FOR_EVER
    }

    final AttemptPolicy policy;
    final Nature[] tasks;
    final TaskCompletion[] ends;
    final boolean[] abandoned;
    final JobOptions options = new JobOptions();
    final BufferLimits budget;
    final EventInbox inbox;
    final Backend.Run run;

    /** By task and attempt. */
    final Map<List<Long>, Integer> piecesPrinted = new HashMap<>();

    int offered;
    boolean closed;

    /** Its caller takes nothing until that job is over, as when one loop's body runs another. */
    SimulatedJob waitsFor;

    private final ResultSequencer deliveries;
    private final List<Long> starts = new ArrayList<>();
    private final Map<Long, Long> notBefore = new HashMap<>();
    private final Map<Long, Integer> failures = new HashMap<>();
    private long lastPrinted;
    private long lastEnded = -1;

    SimulatedJob(Random random, Backend backend, long timeoutNanos) {
        int retries = random.nextInt(4) - 1;
        policy = new AttemptPolicy(
                retries,
                retries > 0 ? random.nextInt(2) * 300 * Simulation.MILLI : 0,
                timeoutNanos,
                random.nextInt(4) == 0
                        ? new AttemptPolicy.Rate(1 + random.nextInt(5), 200 * Simulation.MILLI)
                        : AttemptPolicy.Rate.ANY);
        tasks = new Nature[random.nextInt(40)];
        Arrays.setAll(tasks, i -> random.nextInt(6) > 0 ? Nature.GOOD : Nature.values()[random.nextInt(7)]);
        ends = new TaskCompletion[tasks.length];
        abandoned = new boolean[tasks.length];
        options.onError = JobOptions.OnError.SKIP;
        options.output = JobOptions.Output.values()[random.nextInt(3)];
        options.unordered = options.output == JobOptions.Output.AS_IT_COMES || random.nextInt(3) == 0;
        options.logSink = this::print;
        budget = new BufferLimits(300_000, random.nextInt(4) == 0 ? 2_000_000 : 0);
        inbox = new EventInbox(backend, budget, false);
        deliveries = new ResultSequencer(options, inbox, new ValueReader(backend.loaders()), SimulatedJob.class, this);
        run = inbox.open(backend, plan(JobPlan.Kind.LOOP, policy));
    }

    static JobPlan plan(JobPlan.Kind kind, AttemptPolicy policy) {
        return new JobPlan(
                kind,
                new JobPlan.Code(0, 0, null, null, List.of()),
                null,
                new JobPlan.Settings(policy, 0, 0, Set.of()),
                null);
    }

    static Chunk chunk(long first, int count) {
        return new Chunk(first, count, Message.NO_BODY, Chunk.Needs.NONE, List.of(), false);
    }

    /** Holds a worker's start of an attempt against the rate limit and the retry's delay. */
    void started(long index, long now) {
        starts.add(now);
        if (policy.limitsRate() && starts.size() > policy.rate().starts()) {
            assertThat(now - starts.get(starts.size() - 1 - policy.rate().starts()))
                    .as("span of starts")
                    .isGreaterThanOrEqualTo(policy.rate().nanos());
        }
        assertThat(now).as("start of a retry").isGreaterThanOrEqualTo(notBefore.getOrDefault(index, 0L));
    }

    void failed(long index, long now) {
        notBefore.put(index, now + policy.delayAfter(failures.merge(index, 1, Integer::sum)));
    }

    boolean isOver() {
        return closed || IntStream.range(0, tasks.length).allMatch(i -> abandoned[i] || ends[i] != null);
    }

    void takeStep() {
        if (closed || (waitsFor != null && !waitsFor.isOver())) {
            return;
        }
        if (isOver()) {
            close();
        } else if (deliveries.step() == ResultSequencer.Step.TASK) {
            TaskCompletion end = deliveries.task();
            assertThat(ends[(int) end.index()])
                    .as("an earlier end of task %d", end.index())
                    .isNull();
            assertThat(options.unordered || end.index() == lastEnded + 1)
                    .as("ends come in order")
                    .isTrue();
            lastEnded = end.index();
            ends[(int) end.index()] = end;
        }
    }

    void close() {
        closed = true;
        run.close();
        deliveries.close();
        inbox.close();
    }

    @Override
    public boolean isWanted(long index) {
        return !abandoned[(int) index];
    }

    @Override
    public void notice(JobEvent event) {
        assertThat(event).isInstanceOfAny(JobEvent.Warned.class, JobEvent.Retried.class);
    }

    private void print(TaskOutputLine line) {
        if (!options.unordered && options.output == JobOptions.Output.IN_TURN && line.task() < lastPrinted) {
            throw new AssertionError("Task " + line.task() + " prints after task " + lastPrinted);
        }
        lastPrinted = line.task();
        piecesPrinted.merge(List.of(line.task(), (long) line.attempt()), 1, Integer::sum);
    }
}
