package dev.dopar;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bridge.Api;
import dev.dopar.internal.exec.RunningTask;
import dev.dopar.internal.exec.SequentialBackend;
import dev.dopar.internal.job.Engine;
import dev.dopar.internal.text.Stacks;
import dev.dopar.internal.wire.Failure;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Lets internal code call this package's constructors. */
final class ApiAccess extends Api {
    private static final String NESTED = "A task cannot start or use a cluster. Make nested loops one job with"
            + " Stream.flatMap, or start the next job from the combiner.";

    @Override
    public Cluster cluster(Supplier<Backend> opener) {
        if (!RunningTask.isInside()) {
            return new Cluster(new Engine(opener.get()));
        }
        if (StackWalker.getInstance()
                .walk(frames -> frames.noneMatch(frame -> frame.getMethodName().equals("<clinit>")))) {
            throw new IllegalStateException(NESTED);
        }
        Engine inert = new Engine(new SequentialBackend());
        inert.close(NESTED);
        return new Cluster(inert);
    }

    @Override
    public TaskException taskException(
            String message, @Nullable Throwable cause, long index, @Nullable Object input, Failure failure) {
        return Stacks.fromTheApi(new TaskException(message, cause, index, input, failure));
    }

    @Override
    public ShippingException shippingException(String message, @Nullable Throwable cause) {
        return Stacks.fromTheApi(new ShippingException(message, cause));
    }

    @Override
    public boolean isRestored(Outcome<?, ?> outcome) {
        return outcome.isRestored();
    }

    @Override
    public String causeOf(TaskException error) {
        return error.summary();
    }
}
