package dev.dopar.internal.job.call;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.MockDetector;
import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.job.delivery.ClusterContext;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.logging.ProgramLogging;
import dev.dopar.internal.protocol.JvmDefaults;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.Uninterruptibly;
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
 * Implements {@code submit} and {@code everywhere}. Calls with the same class loader, JVM defaults and other settings
 * share a {@link CallQueue}, so that a call costs no more than an input of a loop.
 *
 * <p>Threading: the back end's thread tells this class which {@link CallJob} has events. A thread that is waiting for a
 * future handles the events itself, which saves a thread switch, unless they may print. Otherwise the dispatcher's own
 * thread does. Only one thread handles events at a time. A future with callbacks is completed on a pool, so that a
 * callback that blocks delays no other future.
 */
public final class CallDispatcher {
    private static final int IDLE_QUEUES = 8;
    private static final long MAX_HANDLING_NANOS = 10_000_000;

    /** How long to spin before parking, because a quick call returns sooner than a parked thread wakes. */
    private static final long SPIN_NANOS = Runtime.getRuntime().availableProcessors() > 1 ? 100_000 : 0;

    private static final long CLOSE_MILLIS = 2000;

    private final CallbackExecutor callbacks = new CallbackExecutor();
    private final ClusterContext cluster;
    private final List<CallQueue> queues = new ArrayList<>();
    private final Queue<CallJob> ready = new ConcurrentLinkedQueue<>();
    private final ReentrantLock handling = new ReentrantLock();
    private final AtomicReference<@Nullable Thread> waitingThread = new AtomicReference<>();
    private volatile @Nullable CallQueue latest;
    private volatile @Nullable Thread dispatcherThread;
    private volatile boolean closed;

    public CallDispatcher(ClusterContext cluster) {
        this.cluster = cluster;
    }

    /** Queues a call and returns its future. A {@code timeoutNanos} of 0 means no timeout. */
    public <R> CompletableFuture<R> submit(Callable<R> call, long timeoutNanos, ClusterExports exports) {
        Class<?> userClass = CapturedVariables.hostClassOf(call);
        MockDetector.detectMockito(userClass);
        ClassLoader taskLoader = userClass.getClassLoader();
        Map<String, String> mdc = ProgramLogging.context(taskLoader);
        CallQueue.Key key = new CallQueue.Key(
                taskLoader,
                JvmDefaults.current(),
                cluster.backend.logLevels(),
                exports.version(),
                timeoutNanos,
                cluster.backend.threadSettings());

        CallFuture<R> future = new CallFuture<>(this);
        CallQueue queue = latest;
        while (queue == null || !queue.key.matches(key) || !queue.add(call, mdc, future)) {
            queue = queueFor(key, call, exports);
        }
        if (cluster.backend.isInProcess()) {
            handleWhileWaiting(future, Long.MAX_VALUE);
        }
        return future;
    }

    public void everywhere(Callable<?> setup, ClusterExports exports) {
        startDispatcherThread();
        Closure closure = new Closure(setup, null, List.of(exports.retain()), Map.of());
        new EverywhereCall(cluster, this, closure, cluster.encoder.pack(closure, OutputReplay::warn)).runEverywhere();
    }

    /** Stops the dispatcher's threads. Call after the back end has told every job that it is closed. */
    public void close() {
        closed = true;
        Thread thread = dispatcherThread;
        if (thread != null) {
            LockSupport.unpark(thread);
            Uninterruptibly.join(thread, CLOSE_MILLIS);
        }
        callbacks.close();
    }

    /** Notes that a job has events, and wakes a thread to handle them. Any thread may call this. */
    void wake(CallJob job) {
        enqueue(job);
        Thread waiting = waitingThread.get();
        LockSupport.unpark(waiting == null ? dispatcherThread : waiting);
    }

    /** Handles events on the current thread until the future is done, but only for a short while. */
    void handleWhileWaiting(CallFuture<?> future, long maxNanos) {
        Thread self = Thread.currentThread();
        if (future.isDone() || handling.isHeldByCurrentThread() || !waitingThread.compareAndSet(null, self)) {
            return;
        }
        future.waitingThread = self;
        try {
            long deadline = System.nanoTime() + Math.min(maxNanos, MAX_HANDLING_NANOS);
            long spinUntil = System.nanoTime() + SPIN_NANOS;
            while (!future.isDone() && !self.isInterrupted() && deadline - System.nanoTime() > 0) {
                if (ready.isEmpty() && System.nanoTime() - spinUntil < 0) {
                    cluster.backend.poll();
                    Thread.onSpinWait();
                } else if (ready.isEmpty()) {
                    LockSupport.parkNanos(this, deadline - System.nanoTime());
                } else if (!handling.tryLock() || handleOneAndUnlock(true)) {
                    return;
                }
            }
        } finally {
            future.waitingThread = null;
            waitingThread.set(null);
            if (!ready.isEmpty()) {
                LockSupport.unpark(dispatcherThread);
            }
        }
    }

    void completeOnCallbackThread(Runnable completion) {
        callbacks.execute(completion);
        LockSupport.unpark(dispatcherThread);
    }

    private synchronized void startDispatcherThread() {
        cluster.checkOpen();
        if (dispatcherThread == null) {
            dispatcherThread = DaemonThreads.start("calls", this::handleUntilClosed);
        }
    }

    private synchronized CallQueue queueFor(CallQueue.Key key, Callable<?> call, ClusterExports exports) {
        startDispatcherThread();
        CallQueue found = null;
        for (Iterator<CallQueue> all = queues.iterator(); all.hasNext(); ) {
            CallQueue queue = all.next();
            if (queue.key.matches(key) && queue.isOpen()) {
                found = queue;
            } else if (!queue.isOpen()
                    || queues.size() > IDLE_QUEUES
                    || queue.key.exportsVersion() != key.exportsVersion()) {
                queue.closeWhenIdle();
                all.remove();
            }
        }
        if (found == null) {
            found = new CallQueue(cluster, this, key, new Closure(call, null, List.of(exports.retain()), Map.of()));
            // If the cluster has closed in the meantime, nothing would ever tell the new queue.
            cluster.checkOpen();
            queues.add(found);
        }
        latest = found;
        return found;
    }

    private void handleUntilClosed() {
        while (!closed || !ready.isEmpty()) {
            boolean watching = callbacks.growIfStalled();
            if (!ready.isEmpty()) {
                handling.lock();
                handleOneAndUnlock(false);
            } else {
                LockSupport.parkNanos(this, watching ? CallbackExecutor.STALL_NANOS : Long.MAX_VALUE);
                Thread.interrupted();
            }
        }
    }

    /** Handles some events of the next ready job, and releases the lock. Returns whether that job has more. */
    private boolean handleOneAndUnlock(boolean withoutPrinting) {
        try {
            CallJob job = ready.poll();
            if (job != null) {
                job.queued.set(false);
                if (job.handleSome(withoutPrinting)) {
                    enqueue(job);
                    return true;
                }
            }
            return false;
        } finally {
            handling.unlock();
        }
    }

    private void enqueue(CallJob job) {
        if (job.queued.compareAndSet(false, true)) {
            ready.add(job);
        }
    }
}
