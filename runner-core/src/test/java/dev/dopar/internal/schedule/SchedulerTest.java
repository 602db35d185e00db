package dev.dopar.internal.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.Policy;
import dev.dopar.internal.wire.Reply;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SchedulerTest implements Instructions {
    private final List<String> orders = new ArrayList<>();
    private final Deque<Command.RunSlice> slices = new ArrayDeque<>();
    private final Scheduler scheduler = new Scheduler(this, 2, Long.MAX_VALUE);

    @Test
    void eachWorkerHasItsNextChunkQueued() {
        scheduler.workerUp(1);
        scheduler.open(1, Policy.DEFAULT, false, false);
        offer(1, 0, 1);
        offer(1, 1, 1);
        offer(1, 2, 1);
        assertThat(orders).containsExactly("1 runs 0-1", "1 runs 1-2");
    }

    @Test
    void theRestOfASlowSliceIsSharedWithAnIdleWorker() {
        scheduler.workerUp(1);
        scheduler.workerUp(2);
        scheduler.open(1, Policy.DEFAULT, false, false);
        offer(1, 0, 11);
        scheduler.at(20_000_000);
        scheduler.tick();
        scheduler.recalled(1, new Reply.Recalled(1, 1, 1));
        assertThat(orders)
                .containsExactly("1 runs 0-11", "1 Recall[throughSlice=1, cut=true]", "2 runs 1-6", "1 runs 6-11");
    }

    @Test
    void jobsShareAWorkerByTimeAndNotByTurns() {
        scheduler.workerUp(1);
        for (int job = 1; job <= 2; job++) {
            scheduler.open(job, Policy.DEFAULT, false, false);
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
        scheduler.open(1, Policy.DEFAULT, false, false);
        offer(1, 0, 5);
        for (int worker = 1; worker <= 3; worker++) {
            scheduler.workerUp(worker);
            scheduler.workerDown(
                    worker,
                    new Sighting(BlackBox.Phase.PREPARING, false, slices.poll().slice(), 0));
        }
        scheduler.workerUp(4);
        assertThat(orders).containsExactly("1 runs 0-5", "2 runs 0-5", "3 runs 0-5", "give up 1");
    }

    @Test
    void anotherProgramsCrashIsChargedToNoTaskOfOurs() {
        scheduler.open(1, new Policy(0, 0), false, false);
        offer(1, 0, 1);
        scheduler.workerUp(1);
        assertThat(scheduler.workerDown(1, new Sighting(BlackBox.Phase.RUNNING, true, 1, 0)))
                .isTrue();
        scheduler.workerUp(2);
        assertThat(orders).containsExactly("1 runs 0-1", "2 runs 0-1");
    }

    private void offer(long job, long first, int count) {
        scheduler.offer(job, new Chunk(first, count, Message.NO_BODY, List.of(), Set.of(), false));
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
    public void retire(int worker) {
        orders.add("retire " + worker);
    }

    @Override
    public void blame(long job, long index, int attempt, boolean timedOut, boolean last) {
        orders.add("blame " + index);
    }

    @Override
    public void giveUp(long job) {
        orders.add("give up " + job);
    }

    @Override
    public void setUp(long job) {
        orders.add("set up " + job);
    }
}
