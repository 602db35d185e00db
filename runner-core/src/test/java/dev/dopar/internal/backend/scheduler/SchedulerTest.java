package dev.dopar.internal.backend.scheduler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.Reply;
import dev.dopar.internal.protocol.StatusFile;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.junit.jupiter.api.Test;

class SchedulerTest implements SchedulerActions {
    private final List<String> orders = new ArrayList<>();
    private final Deque<Command.RunSlice> slices = new ArrayDeque<>();
    private final Scheduler scheduler = new Scheduler(this, 2, new WorkerLimits(Long.MAX_VALUE, 500_000_000));

    @Test
    void eachWorkerHasItsNextChunkQueued() {
        scheduler.workerUp(1);
        scheduler.open(1, JobPlan.Kind.LOOP, AttemptPolicy.DEFAULT, false);
        offer(1, 0, 1);
        offer(1, 1, 1);
        offer(1, 2, 1);
        assertThat(orders).containsExactly("1 runs 0-1", "1 runs 1-2");
    }

    @Test
    void theRestOfASlowSliceIsSharedWithAnIdleWorker() {
        scheduler.workerUp(1);
        scheduler.workerUp(2);
        scheduler.open(1, JobPlan.Kind.LOOP, AttemptPolicy.DEFAULT, false);
        offer(1, 0, 11);
        scheduler.setTime(20_000_000);
        scheduler.tick();
        scheduler.recalled(1, new Reply.Recalled(1, 1, 1));
        assertThat(orders)
                .containsExactly("1 runs 0-11", "1 Recall[throughSlice=1, cut=true]", "2 runs 1-6", "1 runs 6-11");
    }

    @Test
    void aSliceThatOutrunsItsTurnIsRecalledOnceAndAnotherJobGoesNext() {
        scheduler.workerUp(1);
        scheduler.open(1, JobPlan.Kind.LOOP, AttemptPolicy.DEFAULT, false);
        offer(1, 0, 100);
        offer(1, 100, 100);
        scheduler.open(2, JobPlan.Kind.CALLS, AttemptPolicy.DEFAULT, false);
        offer(2, 7, 1);
        for (int tick = 0; tick <= 30; tick++) {
            scheduler.setTime(tick * 10_000_000L);
            scheduler.observe(1, new WorkerStatus(StatusFile.Phase.RUNNING, false, 1, Math.min(tick, 11), 0));
            if (tick == 11) {
                scheduler.recalled(1, new Reply.Recalled(2, 1, 12));
            }
        }
        assertThat(orders)
                .containsExactly("1 runs 0-100", "1 runs 100-200", "1 Recall[throughSlice=2, cut=true]", "1 runs 7-8");
    }

    @Test
    void jobsShareAWorkerByTimeAndNotByTurns() {
        scheduler.workerUp(1);
        for (int job = 1; job <= 2; job++) {
            scheduler.open(job, JobPlan.Kind.LOOP, AttemptPolicy.DEFAULT, false);
            for (int i = 0; i < 500; i++) {
                offer(job, i, 1);
            }
        }
        long[] millis = new long[3];
        for (int i = 0; i < 400; i++) {
            Command.RunSlice slice = slices.poll();
            long cost = slice.job() == 1 ? 100 : 10;
            millis[(int) slice.job()] += cost;
            scheduler.finished(1, slice.slice(), 1, cost * 1_000_000);
        }
        assertThat(millis[1]).isCloseTo(millis[2], within(1000L));
    }

    @Test
    void aJobThatIsFatalToLoadIsGivenUpAfterThreeWorkers() {
        scheduler.open(1, JobPlan.Kind.LOOP, AttemptPolicy.DEFAULT, false);
        offer(1, 0, 5);
        List<DeathVerdict.Kind> verdicts = new ArrayList<>();
        for (int worker = 1; worker <= 3; worker++) {
            verdicts.add(dieLoading(worker));
        }
        scheduler.workerUp(4);
        assertThat(verdicts)
                .containsExactly(DeathVerdict.Kind.NO_LOSS, DeathVerdict.Kind.NO_LOSS, DeathVerdict.Kind.JOB_FAILS);
        assertThat(orders).containsExactly("1 runs 0-5", "2 runs 0-5", "3 runs 0-5");
    }

    @Test
    void aCallThatIsFatalToLoadFailsAlone() {
        scheduler.open(1, JobPlan.Kind.CALLS, AttemptPolicy.DEFAULT, false);
        offer(1, 0, 1);
        assertThat(List.of(dieLoading(1), dieLoading(2)))
                .containsExactly(DeathVerdict.Kind.RUNS_AGAIN, DeathVerdict.Kind.CRASHED);
        offer(1, 1, 1);
        scheduler.workerUp(3);
        assertThat(orders).endsWith("3 runs 1-2");
    }

    @Test
    void workersThatWaitForAnotherProgramAreTakenFromItOneAtATime() {
        scheduler.open(1, JobPlan.Kind.LOOP, AttemptPolicy.DEFAULT, false);
        scheduler.workerUp(1);
        scheduler.workerUp(2);
        for (int second = 0; second < 10; second++) {
            if (second == 5) {
                assertThat(orders).isEmpty();
                offer(1, 0, 1);
            }
            scheduler.setTime(second * 1_000_000_000L);
            scheduler.observe(1, new WorkerStatus(StatusFile.Phase.RUNNING, true, 9, 0, 1));
            scheduler.observe(2, new WorkerStatus(StatusFile.Phase.RUNNING, true, 9, 1, 1));
            scheduler.tick();
        }
        assertThat(orders).containsExactly("1 runs 0-1", "kill 1");
    }

    private DeathVerdict.Kind dieLoading(int worker) {
        scheduler.workerUp(worker);
        return scheduler
                .workerDown(
                        worker,
                        new WorkerStatus(
                                StatusFile.Phase.PREPARING, false, slices.poll().slice(), 0, 0))
                .kind();
    }

    @Test
    void anotherProgramsCrashIsChargedToNoTaskOfOurs() {
        scheduler.open(1, JobPlan.Kind.LOOP, AttemptPolicy.DEFAULT.withRetries(0, 0), false);
        offer(1, 0, 1);
        scheduler.workerUp(1);
        assertThat(scheduler.workerDown(1, new WorkerStatus(StatusFile.Phase.RUNNING, true, 1, 0, 0)))
                .isEqualTo(DeathVerdict.NO_LOSS);
        scheduler.workerUp(2);
        assertThat(orders).containsExactly("1 runs 0-1", "2 runs 0-1");
    }

    private void offer(long job, long first, int count) {
        scheduler.offer(job, new Chunk(first, count, Message.NO_BODY, Chunk.Needs.NONE, List.of(), false));
    }

    @Override
    public void run(int worker, Command.RunSlice slice) {
        slices.add(slice);
        orders.add(worker + " runs " + slice.from() + "-" + slice.to());
    }

    @Override
    public void control(int worker, Command command) {
        orders.add(worker + " " + command);
    }

    @Override
    public void kill(int worker) {
        orders.add("kill " + worker);
    }

    @Override
    public void setUp(long job) {
        orders.add("set up " + job);
    }
}
