package dev.dopar;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.Exceptions;
import dev.dopar.internal.exec.RunningTask;
import dev.dopar.internal.exec.SequentialBackend;
import dev.dopar.internal.job.Engine;
import dev.dopar.internal.pipeline.Options;
import dev.dopar.internal.text.Stacks;
import dev.dopar.internal.wire.Failure;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Gives internal code this package's constructors. The static methods are called through {@code bridge.Api}. */
final class ApiAccess implements Exceptions {
    private static final String NESTED = "A task cannot start or use a cluster. Make nested loops one job with"
            + " Stream.flatMap, or start the next job from the combiner.";

    static Cluster cluster(Supplier<Backend> opener) {
        if (!RunningTask.isInside()) {
            return new Cluster(engineOn(opener.get()));
        }
        if (StackWalker.getInstance()
                .walk(frames -> frames.noneMatch(frame -> frame.getMethodName().equals("<clinit>")))) {
            throw new IllegalStateException(NESTED);
        }
        Engine inert = engineOn(new SequentialBackend());
        inert.close(NESTED);
        return new Cluster(inert);
    }

    static Engine engineOn(Backend backend) {
        return new Engine(backend, new ApiAccess());
    }

    static Options optionsOf(Job<?, ?> job) {
        return job.options();
    }

    static boolean isRestored(Outcome<?, ?> outcome) {
        return outcome.isRestored();
    }

    static String causeOf(TaskException error) {
        return error.summary();
    }

    @Override
    public RuntimeException task(
            String message, @Nullable Throwable cause, long index, @Nullable Object input, Failure failure) {
        return Stacks.fromTheApi(new TaskException(message, cause, index, input, failure));
    }

    @Override
    public RuntimeException shipping(String message, @Nullable Throwable cause) {
        return Stacks.fromTheApi(new ShippingException(message, cause));
    }
}
