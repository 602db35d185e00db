package dev.dopar.internal.value.codec;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.util.Text;
import dev.dopar.internal.util.Uninterruptibly;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Runs a recursion that is too deep for an ordinary thread, such as one down a long linked list, on a new thread with a
 * very large stack.
 */
public final class LargeStackThread {
    /** The levels of nesting that fit on any thread's stack. */
    public static final int SHALLOW_LEVELS = 150;

    public static final int MAX_LEVELS = 250_000;

    /** The stack size. It only reserves address space, and just the pages that are used take memory. */
    private static final long STACK_BYTES = 1L << 30;

    /** Thrown to abandon a recursion, so that it can start again under {@link #call}. */
    public static final class Needed extends RuntimeException {
        private static final long serialVersionUID = 1;

        Needed() {
            super(null, null, false, false);
        }
    }

    private LargeStackThread() {}

    public static void check(int depth, boolean onLargeStack) {
        if (depth > SHALLOW_LEVELS) {
            if (!onLargeStack) {
                throw new Needed();
            }
            if (depth > MAX_LEVELS) {
                throw new UnsendableException(
                        "is nested more than " + Text.number(MAX_LEVELS) + " levels deep",
                        "Hold the nodes in a list or an array.",
                        null);
            }
        }
    }

    public static <T> @Nullable T call(Callable<@Nullable T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        Thread thread = new Thread(null, task, "dopar-deep-value", STACK_BYTES);
        thread.setDaemon(true);
        thread.start();
        // The work shares the caller's buffers, so the caller must wait even if it is interrupted.
        Uninterruptibly.join(thread, Long.MAX_VALUE);
        try {
            return task.get();
        } catch (InterruptedException | ExecutionException e) {
            // The FutureTask is done, so get() cannot be interrupted, and this is what the work threw.
            throw UnsendableException.failed("copied", requireNonNull(e.getCause()));
        }
    }
}
