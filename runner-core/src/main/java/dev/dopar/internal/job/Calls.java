package dev.dopar.internal.job;

import dev.dopar.internal.backend.Daemons;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.log.AppLogging;
import dev.dopar.internal.ship.Cargo;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.Surroundings;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Runs {@code submit}. Calls with the same surroundings share a {@link Lane}, so each costs no more than an input.
 *
 * <p>Threading: the back end's thread queues events here. A thread that is waiting for a future handles them itself,
 * which saves a hand-over; otherwise this class's own thread does. One handles them at a time. A future with callbacks
 * is completed on a pool, so that a callback that blocks holds up no other future.
 */
final class Calls {
    private static final int IDLE_LANES = 8;
    private static final long HELP_NANOS = 10_000_000;
    private static final long CLOSE_MILLIS = 2000;

    private record Arrival(Lane lane, JobEvent event) {}

    private final Callbacks callbacks = new Callbacks();
    private final Engine engine;
    private final List<Lane> lanes = new ArrayList<>();
    private final Queue<Arrival> arrivals = new ConcurrentLinkedQueue<>();
    private final ReentrantLock handling = new ReentrantLock();
    private final AtomicReference<@Nullable Thread> helper = new AtomicReference<>();
    private volatile @Nullable Lane latest;
    private volatile @Nullable Thread own;
    private volatile boolean closed;

    Calls(Engine engine) {
        this.engine = engine;
    }

    <R> CompletableFuture<R> submit(Callable<R> call, Engine.StandingExports exports) {
        Lane.Key key = new Lane.Key(
                Captures.home(call).getClassLoader(),
                Surroundings.current(),
                engine.backend.logLevels(),
                AppLogging.mdc(),
                exports.version());
        CallFuture<R> future = new CallFuture<>(this);
        Lane lane = latest;
        while (lane == null || !lane.key.matches(key) || !lane.add(call, future)) {
            lane = laneFor(key, call, exports);
        }
        if (engine.backend.isInProcess()) {
            help(future, Long.MAX_VALUE);
        }
        return future;
    }

    /** Any thread. */
    void arrive(Lane lane, JobEvent event) {
        arrivals.add(new Arrival(lane, event));
        Thread waiting = helper.get();
        LockSupport.unpark(waiting == null ? own : waiting);
    }

    /** Handles events until the future is done, or for a short while. */
    void help(CallFuture<?> future, long maxNanos) {
        Thread self = Thread.currentThread();
        if (future.isDone() || handling.isHeldByCurrentThread() || !helper.compareAndSet(null, self)) {
            return;
        }
        future.helper = self;
        try {
            long deadline = System.nanoTime() + Math.min(maxNanos, HELP_NANOS);
            while (!future.isDone() && !self.isInterrupted() && deadline - System.nanoTime() > 0) {
                if (!handleOne()) {
                    LockSupport.parkNanos(this, deadline - System.nanoTime());
                }
            }
        } finally {
            future.helper = null;
            helper.set(null);
            if (!arrivals.isEmpty()) {
                LockSupport.unpark(own);
            }
        }
    }

    /** Call after the back end has told every lane that it is closed. */
    void close() {
        closed = true;
        Thread thread = own;
        if (thread != null) {
            LockSupport.unpark(thread);
            Daemons.join(thread, CLOSE_MILLIS);
        }
        callbacks.close();
    }

    void completeElsewhere(Runnable completion) {
        callbacks.execute(completion);
        LockSupport.unpark(own);
    }

    private synchronized Lane laneFor(Lane.Key key, Callable<?> call, Engine.StandingExports exports) {
        engine.checkOpen();
        if (own == null) {
            own = Daemons.start("calls", this::handleUntilClosed);
        }
        Lane found = null;
        for (Iterator<Lane> all = lanes.iterator(); all.hasNext(); ) {
            Lane lane = all.next();
            if (lane.key.matches(key) && lane.isOpen()) {
                found = lane;
            } else if (!lane.isOpen() || lanes.size() > IDLE_LANES || lane.key.exports() != key.exports()) {
                lane.closeWhenIdle();
                all.remove();
            }
        }
        if (found == null) {
            found = new Lane(engine, this, key, new Cargo(call, null, List.of(exports.retain()), Map.of()));
            // Had the cluster closed meanwhile, nobody would tell this lane.
            engine.checkOpen();
            lanes.add(found);
        }
        latest = found;
        return found;
    }

    private void handleUntilClosed() {
        while (!closed || !arrivals.isEmpty()) {
            boolean watching = callbacks.unblock();
            if (!handleOne()) {
                if (watching) {
                    LockSupport.parkNanos(this, Callbacks.PATIENCE_NANOS);
                } else {
                    LockSupport.park(this);
                }
                Thread.interrupted();
            }
        }
    }

    private boolean handleOne() {
        if (arrivals.isEmpty()) {
            return false;
        }
        handling.lock();
        try {
            Arrival arrival = arrivals.poll();
            if (arrival != null) {
                arrival.lane().handle(arrival.event());
            }
        } finally {
            handling.unlock();
        }
        return true;
    }
}
