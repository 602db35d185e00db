package dev.dopar.internal.backend.inprocess;

import dev.dopar.internal.backend.scheduler.RateLimiter;
import dev.dopar.internal.logging.ThreadOutputCapture;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.SetUpDefaults;
import dev.dopar.internal.task.LoadedJob;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.Uninterruptibly;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A loop whose tasks run on threads of the program, and start in the order of their inputs. This object's lock guards
 * the queues and the slots; events are sent outside it.
 */
final class ThreadPoolRun implements InProcessBackend.OpenRun {
    /** How long a task's process may take to start. */
    private static final long SPAWN_NANOS = 10_000_000;

    private record Attempt(Chunk chunk, int number, long notBefore) {
        long index() {
            return chunk.first();
        }
    }

    private final InProcessBackend backend;
    private final long stopMillis;
    private final Runnable stopCapturing = ThreadOutputCapture.keepInstalled();
    private final JobPlan plan;
    private final Consumer<JobEvent> listener;
    private final List<Slot> slots = new ArrayList<>();
    private final PriorityQueue<Attempt> waiting = new PriorityQueue<>(Comparator.comparingLong(Attempt::index));
    private final PriorityQueue<Attempt> delayed = new PriorityQueue<>(Comparator.comparingLong(Attempt::notBefore));
    private final RateLimiter starts;
    private boolean paused;
    private long awaited;
    private boolean closed;

    ThreadPoolRun(InProcessBackend backend, long stopMillis, JobPlan plan, Consumer<JobEvent> listener) {
        this.backend = backend;
        this.stopMillis = stopMillis;
        this.plan = plan;
        this.starts = new RateLimiter(plan.policy().rate());
        this.listener = listener;
    }

    @Override
    public synchronized void offer(Chunk chunk) {
        waiting.add(new Attempt(chunk, 1, 0));
        long idle = slots.stream().filter(slot -> slot.running == null).count();
        if (!closed && idle < waiting.size() && slots.size() < backend.workers()) {
            Slot slot = new Slot(slots.size() + 1);
            slots.add(slot);
            slot.thread.start();
        } else if (idle > 0) {
            notifyAll();
        }
    }

    @Override
    public synchronized void abandon(long from, long to) {
        Predicate<Attempt> unwanted = attempt -> attempt.index() >= from && attempt.index() < to;
        waiting.removeIf(unwanted);
        delayed.removeIf(unwanted);
        for (Slot slot : slots) {
            if (slot.running != null && !slot.abandoned && unwanted.test(slot.running)) {
                slot.abandoned = true;
                slot.thread.interrupt();
            }
        }
        notifyAll();
    }

    @Override
    public synchronized void pause(long exceptIndex) {
        paused = true;
        awaited = exceptIndex;
        notifyAll();
    }

    @Override
    public synchronized void resume() {
        paused = false;
        notifyAll();
    }

    @Override
    public synchronized void close() {
        closed = true;
        abandon(0, Long.MAX_VALUE);
    }

    @Override
    public void shutDown() {
        close();
        List<Slot> started;
        synchronized (this) {
            started = List.copyOf(slots);
        }
        long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(stopMillis);
        for (Slot slot : started) {
            Uninterruptibly.join(slot.thread, TimeUnit.NANOSECONDS.toMillis(deadline - System.nanoTime()));
        }
        stopCapturing.run();
    }

    /** Queues a retry if asked to, then waits for the slot's next attempt. Returns null once the loop is closed. */
    private synchronized @Nullable Attempt nextFor(Slot slot, boolean retriesLast) throws InterruptedException {
        Attempt last = slot.running;
        slot.running = null;
        if (last != null && retriesLast && !slot.abandoned) {
            delayed.add(new Attempt(
                    last.chunk(),
                    last.number() + 1,
                    System.nanoTime() + plan.policy().delayAfter(last.number())));
            notifyAll();
        }
        Thread.interrupted();
        for (long nanos = nanosToNext(); !closed && nanos > 0; nanos = nanosToNext()) {
            TimeUnit.NANOSECONDS.timedWait(this, nanos);
        }
        starts.count(System.nanoTime() + (last == null ? RateLimiter.FIRST_START_NANOS : SPAWN_NANOS));
        slot.running = closed ? null : waiting.remove();
        slot.abandoned = false;
        return slot.running;
    }

    /** Returns how long to wait before an attempt may start, or 0 if one may start at once. */
    private long nanosToNext() {
        long now = System.nanoTime();
        while (!delayed.isEmpty() && now - delayed.element().notBefore() >= 0) {
            waiting.add(delayed.remove());
        }
        if (!waiting.isEmpty() && !isPaused(waiting.element().index())) {
            return starts.nanosToWait(now);
        }
        return delayed.isEmpty() ? Long.MAX_VALUE : delayed.element().notBefore() - now;
    }

    /** Blocks a task's output while the job is paused, and returns whether the event is still wanted. */
    private synchronized boolean awaitResume(Slot slot, JobEvent event) {
        slot.writers.incrementAndGet();
        try {
            while (event instanceof JobEvent.Printed printed && !slot.abandoned && isPaused(printed.index())) {
                wait();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        slot.writers.decrementAndGet();
        return !slot.abandoned;
    }

    private boolean isPaused(long index) {
        return paused && index != awaited;
    }

    private final class Slot implements Runnable, Consumer<JobEvent> {
        final Thread thread = new DaemonThreads("slot").newThread(this);

        /** How many of the task's threads are blocked by backpressure. */
        final AtomicInteger writers = new AtomicInteger();

        @Nullable
        Attempt running;

        volatile boolean abandoned;
        private final int worker;

        Slot(int worker) {
            this.worker = worker;
        }

        @Override
        public void run() {
            LoadedJob.Host host =
                    new LoadedJob.Host(backend.loaders(), new HashMap<>(), new SetUpDefaults(), this, thread -> null);
            try {
                InProcessRunner runner = null;
                for (Attempt next = nextFor(this, false); next != null; ) {
                    runner = runner == null
                            ? new InProcessRunner(plan, next.chunk(), host, backend.timer, worker)
                            : runner;
                    next = nextFor(
                            this, runner.run(next.chunk(), next.index(), next.number(), () -> writers.get() > 0));
                }
            } catch (Throwable e) {
                listener.accept(JobEvent.Broken.because(0, "A thread that runs commands has failed: " + e));
            }
        }

        @Override
        public void accept(JobEvent event) {
            if (event instanceof JobEvent.Running || awaitResume(this, event)) {
                listener.accept(event);
            }
        }
    }
}
