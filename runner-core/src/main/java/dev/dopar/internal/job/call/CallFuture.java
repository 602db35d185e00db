package dev.dopar.internal.job.call;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The future of one call. Completing it from outside, such as by cancelling it or by a timeout, stops the call. */
final class CallFuture<R> extends CompletableFuture<R> {
    private final CallDispatcher dispatcher;

    /** The thread that handles events while it waits for this future, or null. */
    volatile @Nullable Thread waitingThread;

    /** The call's queue. This and the index are set before the future is returned to the user. */
    @Nullable
    CallQueue queue;

    long index;

    CallFuture(CallDispatcher dispatcher) {
        this.dispatcher = dispatcher;
    }

    @SuppressWarnings("unchecked")
    void settle(@Nullable Object value, @Nullable Throwable error) {
        if (getNumberOfDependents() == 0) {
            settleOnThisThread((R) value, error);
        } else {
            dispatcher.completeOnCallbackThread(() -> settleOnThisThread((R) value, error));
        }
    }

    @Override
    public R get() throws InterruptedException, ExecutionException {
        dispatcher.handleWhileWaiting(this, Long.MAX_VALUE);
        return super.get();
    }

    @Override
    public R get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
        long start = System.nanoTime();
        dispatcher.handleWhileWaiting(this, unit.toNanos(timeout));
        return super.get(unit.toNanos(timeout) - (System.nanoTime() - start), TimeUnit.NANOSECONDS);
    }

    @Override
    public R join() {
        dispatcher.handleWhileWaiting(this, Long.MAX_VALUE);
        return super.join();
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        return stopIf(super.cancel(mayInterruptIfRunning));
    }

    @Override
    public boolean complete(R value) {
        return stopIf(super.complete(value));
    }

    @Override
    public boolean completeExceptionally(Throwable error) {
        return stopIf(super.completeExceptionally(error));
    }

    private boolean stopIf(boolean endedNow) {
        if (endedNow && queue != null) {
            queue.abandon(index);
            wakeWaitingThread();
        }
        return endedNow;
    }

    private void settleOnThisThread(@Nullable R value, @Nullable Throwable error) {
        if (error == null) {
            super.complete(value);
        } else {
            super.completeExceptionally(error);
        }
        wakeWaitingThread();
    }

    private void wakeWaitingThread() {
        Thread waiting = waitingThread;
        if (waiting != null && waiting != Thread.currentThread()) {
            LockSupport.unpark(waiting);
        }
    }
}
