package dev.dopar.internal.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.TaskException;
import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.Policy;
import dev.dopar.internal.wire.Reply;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * A seeded world around a {@link Scheduler}: workers that obey the protocol, with messages delayed at random, tasks
 * that throw, hang or crash, kills from outside, and cancellations.
 */
final class Simulation implements Instructions {
    private static final long MILLI = 1_000_000;
    private static final long TIMEOUT = 2000 * MILLI;

    enum Nature {
        GOOD,
        SLOW,
        THROWS,
        CRASHES,
        HANGS,
        HANGS_DEAF
    }

    static final class SimJob {
        final long id;
        final Policy policy;
        final Nature[] tasks;
        final int[] endings;
        final TaskException.Kind[] failures;
        final int[] attempts;
        final boolean[] abandoned;
        int offered;
        boolean closed;

        SimJob(long id, Policy policy, Nature[] tasks) {
            this.id = id;
            this.policy = policy;
            this.tasks = tasks;
            endings = new int[tasks.length];
            failures = new TaskException.Kind[tasks.length];
            attempts = new int[tasks.length];
            abandoned = new boolean[tasks.length];
        }

        boolean isOver() {
            return IntStream.range(0, tasks.length).allMatch(i -> abandoned[i] || endings[i] > 0);
        }
    }

    final List<SimJob> jobs = new ArrayList<>();
    int outsideKills;
    private final Random random;
    private final Scheduler scheduler;
    private final List<SimWorker> workers = new ArrayList<>();
    private final long maxTasks;
    private final boolean hasSetup;
    private int killsLeft;
    private int starting;
    private int lastWorker;
    private long now;

    Simulation(long seed) {
        random = new Random(seed);
        starting = 1 + random.nextInt(4);
        maxTasks = random.nextInt(5) == 0 ? 1 + random.nextInt(10) : Long.MAX_VALUE;
        killsLeft = random.nextBoolean() ? 0 : random.nextInt(3);
        hasSetup = killsLeft < 2 && random.nextInt(3) == 0;
        scheduler = new Scheduler(this, starting, maxTasks);
        if (hasSetup) {
            scheduler.open(99, Policy.DEFAULT, true, false);
            scheduler.offer(99, new Chunk(0, 1, Message.NO_BODY, List.of(), Set.of(), true));
        }
        for (int id = 1 + random.nextInt(3); id > 0; id--) {
            Nature[] tasks = new Nature[random.nextInt(60)];
            Arrays.setAll(tasks, i -> random.nextInt(6) > 0 ? Nature.GOOD : Nature.values()[random.nextInt(6)]);
            jobs.add(new SimJob(id, new Policy(random.nextInt(4) - 1, TIMEOUT), tasks));
            scheduler.open(id, jobs.get(jobs.size() - 1).policy, false, false);
        }
    }

    /** Runs until every job is over and every worker is free. */
    void run() {
        for (int steps = 0; !jobs.stream().allMatch(SimJob::isOver) || scheduler.isBusy(); steps++) {
            assertThat(steps).as("steps without reaching the end").isLessThan(1_000_000);
            step();
        }
    }

    private void step() {
        int dice = random.nextInt(1000);
        SimJob job = jobs.get(random.nextInt(jobs.size()));
        if (dice < 50 && job.offered < job.tasks.length && !job.closed) {
            int count = Math.min(job.tasks.length - job.offered, 1 + random.nextInt(12));
            scheduler.offer(job.id, new Chunk(job.offered, count, Message.NO_BODY, List.of(), Set.of(), false));
            job.offered += count;
        } else if (dice == 50 && job.offered > 0 && random.nextInt(4) == 0) {
            cancel(job);
        } else if (dice > 50 && dice < 80 && starting > 0) {
            starting--;
            workers.add(new SimWorker(++lastWorker));
            scheduler.workerUp(lastWorker);
        } else if (dice >= 80 && dice < 130) {
            now += random.nextInt(40) * MILLI;
            scheduler.at(now);
            workers.forEach(worker -> scheduler.observe(worker.id, worker.sighting()));
            scheduler.tick();
        } else if (!workers.isEmpty()) {
            SimWorker worker = workers.get(random.nextInt(workers.size()));
            if (dice > 995 && killsLeft > 0) {
                killsLeft--;
                outsideKills++;
                worker.dead = true;
            }
            worker.step();
        }
    }

    private void cancel(SimJob job) {
        if (random.nextBoolean()) {
            job.closed = true;
            Arrays.fill(job.abandoned, true);
            scheduler.close(job.id);
        } else {
            int from = random.nextInt(job.offered);
            int to = from + 1 + random.nextInt(job.tasks.length - from);
            Arrays.fill(job.abandoned, from, to, true);
            scheduler.abandon(job.id, from, to);
        }
    }

    private SimJob job(long id) {
        return jobs.stream().filter(job -> job.id == id).findFirst().orElse(null);
    }

    private SimWorker worker(int id) {
        return workers.stream().filter(worker -> worker.id == id).findFirst().orElseThrow();
    }

    private void end(long jobId, long index, int attempt, TaskException.Kind failure) {
        SimJob job = job(jobId);
        if (job != null) {
            job.endings[(int) index]++;
            job.failures[(int) index] = failure;
            job.attempts[(int) index] = attempt;
        }
    }

    @Override
    public void run(int worker, Command.RunSlice slice) {
        assertThat(slice.from()).isBetween(slice.chunk().first(), slice.to() - 1);
        SimJob job = job(slice.job());
        for (long index = slice.from(); job != null && index < slice.to(); index++) {
            assertThat(job.abandoned[(int) index])
                    .as("an abandoned task is sent")
                    .isFalse();
            assertThat(job.endings[(int) index]).as("an ended task is sent").isZero();
        }
        worker(worker).data.add(slice);
    }

    @Override
    public void control(int worker, Command command) {
        worker(worker).control.add(command);
    }

    @Override
    public void kill(int worker) {
        worker(worker).control.addFirst(new Command.Quit());
    }

    @Override
    public void retire(int worker) {
        assertThat(worker(worker).running).isNull();
        kill(worker);
    }

    @Override
    public void blame(long job, long index, int attempt, boolean timedOut, boolean last) {
        if (last) {
            end(job, index, attempt, timedOut ? TaskException.Kind.TIMED_OUT : TaskException.Kind.CRASHED);
        }
    }

    @Override
    public void giveUp(long job) {
        throw new AssertionError("No job here is fatal to load");
    }

    @Override
    public void setUp(long job) {
        assertThat(workers).allMatch(worker -> worker.isSetUp);
    }

    private final class SimWorker {
        final int id;
        final Deque<Command.RunSlice> data = new ArrayDeque<>();
        final Deque<Command> control = new ArrayDeque<>();
        final Deque<Runnable> sent = new ArrayDeque<>();
        Command.RunSlice running;
        long index;
        long end;
        long since;
        long skipThrough;
        int unsent;
        long tasksRun;
        boolean stopped;
        boolean isSetUp;
        boolean dead;

        SimWorker(int id) {
            this.id = id;
        }

        Sighting sighting() {
            return running == null
                    ? Sighting.NOTHING
                    : new Sighting(BlackBox.Phase.RUNNING, false, running.slice(), index);
        }

        void step() {
            int dice = random.nextInt(4);
            if (!sent.isEmpty() && (dead || dice == 0)) {
                sent.poll().run();
            } else if (dead) {
                workers.remove(this);
                scheduler.workerDown(id, sighting());
                starting++;
            } else if (dice == 1 && !control.isEmpty()) {
                obey(control.poll());
            } else if (running != null) {
                work();
            } else if (!data.isEmpty()) {
                Command.RunSlice slice = data.poll();
                running = slice.slice() > skipThrough ? slice : null;
                index = slice.from();
                end = slice.to();
                since = now;
            }
        }

        private void obey(Command command) {
            if (command instanceof Command.Recall recall) {
                flush();
                skipThrough = recall.throughSlice();
                end = running != null && recall.cut() ? index + 1 : end;
                Reply.Recalled reply = new Reply.Recalled(skipThrough, running == null ? 0 : running.slice(), end);
                sent.add(() -> scheduler.recalled(id, reply));
            } else if (command instanceof Command.Stop stop) {
                stopped |= running != null && running.slice() == stop.slice() && index == stop.index();
            } else {
                dead = true;
            }
        }

        private void work() {
            SimJob job = job(running.job());
            Nature nature = job == null ? Nature.GOOD : job.tasks[(int) index];
            assertThat(isSetUp || !hasSetup || job == null)
                    .as("set up before any task")
                    .isTrue();
            if (random.nextInt(8) == 0) {
                flush();
            }
            if (nature == Nature.CRASHES) {
                dead = true;
            } else if (stopped && nature != Nature.HANGS_DEAF) {
                fail(TaskException.Kind.TIMED_OUT);
            } else if (nature == Nature.THROWS) {
                fail(TaskException.Kind.THREW);
            } else if (nature == Nature.GOOD || (nature == Nature.SLOW && now - since > 200 * MILLI)) {
                unsent++;
                isSetUp |= job == null;
                next(job != null);
            }
        }

        private void fail(TaskException.Kind kind) {
            flush();
            Command.RunSlice slice = running;
            long failed = index;
            sent.add(() -> {
                if (scheduler.failed(id, slice.slice(), kind, MILLI)) {
                    end(slice.job(), failed, slice.attempt(), kind);
                }
            });
            next(true);
        }

        private void next(boolean counts) {
            tasksRun += counts ? 1 : 0;
            assertThat(tasksRun).isLessThanOrEqualTo(maxTasks);
            stopped = false;
            since = now;
            if (++index == end) {
                flush();
                running = null;
            }
        }

        private void flush() {
            Command.RunSlice slice = running;
            long first = index - unsent;
            int count = unsent;
            unsent = 0;
            if (count > 0) {
                sent.add(() -> {
                    LongStream.range(first, first + count).forEach(i -> end(slice.job(), i, slice.attempt(), null));
                    scheduler.finished(id, slice.slice(), count, count * MILLI);
                });
            }
        }
    }
}
