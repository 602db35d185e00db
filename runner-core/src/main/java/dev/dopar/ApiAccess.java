package dev.dopar;

import dev.dopar.internal.backend.ApiExceptions;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.inprocess.InProcessBackend;
import dev.dopar.internal.job.JobEngine;
import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.task.RunningTask;
import dev.dopar.internal.util.StackTraces;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets internal code use this package's non-public members. {@code ApiBridge} calls the static methods by reflection,
 * and jobs create the API's exceptions through an instance.
 */
final class ApiAccess implements ApiExceptions {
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
        JobEngine inert = engineOn(InProcessBackend.sequential());
        inert.close(NESTED);
        return new Cluster(inert);
    }

    static JobEngine engineOn(Backend backend) {
        return new JobEngine(backend, new ApiAccess());
    }

    static JobOptions optionsOf(Job<?, ?> job) {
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
            String message, @Nullable Throwable cause, long index, @Nullable Object input, TaskFailure failure) {
        return StackTraces.fromTheApi(new TaskException(message, cause, index, input, failure));
    }

    @Override
    public RuntimeException shipping(String message, @Nullable Throwable cause) {
        return StackTraces.fromTheApi(new ShippingException(message, cause));
    }
}
