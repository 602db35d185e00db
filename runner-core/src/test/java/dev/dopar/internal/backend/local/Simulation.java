package dev.dopar.internal.backend.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.backend.scheduler.WorkerLimits;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.value.graph.Blob;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;

/**
 * A seeded world around the whole pipeline, from the scheduler to the caller: tasks that throw, hang, crash or flood,
 * callers that stall, kills from outside, and cancellations. Every step checks the budgets.
 */
final class Simulation implements JobRouter.Host, Backend {
    static final long MILLI = 1_000_000;

    private static final long TIMEOUT = 4000 * MILLI;
    private static final ClassLoaderIds LOADERS = new ClassLoaderRegistry();

    /** What the manual allows for each worker's events that are on their way. */
    private static final long ON_THE_WAY = 2 << 20;

    final Map<Long, SimulatedJob> jobs = new LinkedHashMap<>();
    final JobRouter router;
    final long maxTasks;
    final boolean hasSetup;
    int outsideKills;
    int displacements;
    int holds;
    long now;

    private final Random random;
    private final Path directory;
    private final int size;
    private final List<SimulatedWorker> workers = new ArrayList<>();
    private final Deque<Runnable> posted = new ArrayDeque<>();
    private int killsLeft;
    private int lastWorker;
    private long lastJob;
    private long files;
    private long stalledUntil;

    Simulation(long seed, Path directory) {
        this.directory = directory;
        random = new Random(seed * 7919);
        size = 1 + random.nextInt(3);
        maxTasks = random.nextInt(5) == 0 ? 1 + random.nextInt(10) : Long.MAX_VALUE;
        killsLeft = random.nextBoolean() ? 0 : random.nextInt(3);
        hasSetup = killsLeft < 2 && random.nextInt(3) == 0;
        router = new JobRouter(this, "", size, new WorkerLimits(maxTasks, (1 + random.nextInt(900)) * MILLI));
        if (hasSetup) {
            open(SimulatedJob.plan(JobPlan.Kind.SETUP, AttemptPolicy.DEFAULT), this::checkSetUp)
                    .offer(SimulatedJob.chunk(0, 1));
        }
        SimulatedJob previous = null;
        for (int left = 1 + random.nextInt(3); left > 0; left--) {
            SimulatedJob job = new SimulatedJob(random, this, TIMEOUT);
            jobs.put(lastJob, job);
            job.waitsFor = random.nextInt(3) == 0 ? previous : null;
            previous = job;
        }
    }

    /** Runs until every job is closed and every worker is free. */
    void run() {
        List<SimulatedJob> all = List.copyOf(jobs.values());
        for (int steps = 0; !all.stream().allMatch(job -> job.closed) || router.scheduler.isBusy(); steps++) {
            if (steps > 1_000_000) {
                throw new AssertionError("The jobs do not end");
            }
            step(all.get(random.nextInt(all.size())));
            all.forEach(this::checkBudget);
        }
    }

    private void checkBudget(SimulatedJob job) {
        long memory = job.inbox.bytesInMemory();
        long disk = job.inbox.bytesOnDisk();
        long extra = size * ON_THE_WAY;
        boolean spills = job.budget.disk() > 0;
        if (memory > job.budget.memory() + (spills ? 0 : extra) || disk > job.budget.disk() + (spills ? extra : 0)) {
            throw new AssertionError(memory + " bytes in memory and " + disk + " on disk, with " + job.budget);
        }
    }

    private void checkSetUp(JobEvent event) {
        assertThat(!(event instanceof JobEvent.SetUp) || workers.stream().allMatch(worker -> worker.isSetUp))
                .isTrue();
    }

    private void step(SimulatedJob job) {
        int dice = random.nextInt(1000);
        if (!posted.isEmpty() && random.nextBoolean()) {
            posted.poll().run();
        } else if (dice < 50 && job.offered < job.tasks.length && !job.closed) {
            int count = Math.min(job.tasks.length - job.offered, 1 + random.nextInt(12));
            job.run.offer(SimulatedJob.chunk(job.offered, count));
            job.offered += count;
        } else if (dice == 50 && job.offered > 0 && !job.closed && random.nextInt(8) == 0) {
            cancel(job);
        } else if (dice == 51 && random.nextInt(4) == 0 && now > stalledUntil + TIMEOUT) {
            stalledUntil = now + random.nextInt(6000) * MILLI;
        } else if (dice > 51 && dice < 80 && workers.size() < size) {
            workers.add(new SimulatedWorker(++lastWorker, this));
            router.workerUp(lastWorker, workers.get(workers.size() - 1));
        } else if (dice >= 80 && dice < 130) {
            now += random.nextInt(40) * MILLI;
            router.scheduler.setTime(now);
            workers.forEach(worker -> router.scheduler.observe(worker.id, worker.status()));
            router.scheduler.tick();
        } else if (dice >= 130 && dice < 330 && now >= stalledUntil) {
            job.takeStep();
        } else if (!workers.isEmpty()) {
            step(workers.get(random.nextInt(workers.size())), dice > 995);
        }
    }

    private void step(SimulatedWorker worker, boolean mayKill) {
        if (mayKill && killsLeft > 0) {
            killsLeft--;
            outsideKills++;
            worker.dead = true;
        }
        if (!worker.step(random.nextInt(4))) {
            workers.remove(worker);
            router.workerDown(worker.id, worker);
        }
    }

    /** Only calls are cancelled one by one. A task that is cancelled may write without end, and must still go. */
    private void cancel(SimulatedJob job) {
        boolean whole = job.options.output != JobOptions.Output.AS_IT_COMES || random.nextBoolean();
        int from = whole ? 0 : random.nextInt(job.offered);
        int to = whole ? job.tasks.length : from + 1 + random.nextInt(job.tasks.length - from);
        Arrays.fill(job.abandoned, from, to, true);
        Arrays.fill(job.tasks, from, to, SimulatedJob.Nature.FLOODS_FOR_EVER);
        if (whole) {
            job.close();
        } else {
            job.run.abandon(from, to);
        }
    }

    @Override
    public Run open(JobPlan plan, Consumer<JobEvent> listener) {
        long job = ++lastJob;
        router.open(job, plan, listener);
        return new Run() {
            @Override
            public void offer(Chunk chunk) {
                later(() -> router.scheduler.offer(job, chunk));
            }

            @Override
            public void abandon(long from, long to) {
                later(() -> router.scheduler.abandon(job, from, to));
            }

            @Override
            public void pause(long butFor) {
                holds++;
                later(() -> router.scheduler.pause(job, butFor));
            }

            @Override
            public void resume() {
                later(() -> router.scheduler.resume(job));
            }

            @Override
            public void close() {
                later(() -> router.close(job));
            }
        };
    }

    @Override
    public void later(Runnable work) {
        posted.add(work);
    }

    @Override
    public void printLateOutput(byte[] records) {
        throw new AssertionError("All output here is a task's");
    }

    @Override
    public void noteProgress() {}

    @Override
    public void noteTrouble(String cause) {
        throw new AssertionError(cause);
    }

    @Override
    public int workers() {
        return size;
    }

    @Override
    public Map<String, Integer> logLevels() {
        return Map.of();
    }

    @Override
    public ChunkingHints chunkingHints() {
        return ChunkingHints.local(size);
    }

    @Override
    public ClassLoaderIds loaders() {
        return LOADERS;
    }

    @Override
    public Path newFile(String prefix) {
        return directory.resolve(prefix + ++files);
    }

    @Override
    public void forget(Blob blob) {}

    @Override
    public void close() {}
}
