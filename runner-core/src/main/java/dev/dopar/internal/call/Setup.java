package dev.dopar.internal.call;

import dev.dopar.internal.pipeline.ClusterState;
import dev.dopar.internal.pipeline.Errors;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.ship.JobContents;
import dev.dopar.internal.ship.Shipper;
import dev.dopar.internal.text.Stacks;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** An {@code everywhere} call. It stays open as a job, so that a replacement worker runs it too. */
final class Setup extends Receiver {
    private final Shipper.Packed packed;
    private final CompletableFuture<Boolean> done = new CompletableFuture<>();

    Setup(ClusterState cluster, Calls calls, JobContents contents, Shipper.Packed packed) {
        super(cluster, calls, JobPlan.Kind.SETUP, contents, packed, 0);
        this.packed = packed;
    }

    /** Returns when every worker has run it. */
    void runEverywhere() {
        try {
            cluster.checkOpen();
            ValueWriter noInput = new ValueWriter(cluster.backend.loaders(), 0);
            noInput.write(null);
            run.offer(new Chunk(0, 1, noInput.finish(), packed.statics().needs(), List.of(), true));
            done.get();
        } catch (InterruptedException | ExecutionException e) {
            run.close();
            plan.release();
            packed.statics().release();
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause
                    ? (RuntimeException) Stacks.fromTheApi(cause.fillInStackTrace())
                    : Errors.interrupted();
        }
    }

    @Override
    public void notice(JobEvent event) {
        if (event instanceof JobEvent.SetUp) {
            done.complete(true);
        } else {
            super.notice(event);
        }
    }

    @Override
    void settle(long index, @Nullable Object value, @Nullable Throwable error) {
        if (error != null) {
            done.completeExceptionally(error);
        }
    }

    @Override
    void failAll(JobEvent.Broken broken) {
        done.completeExceptionally(cluster.errors.ofJob(broken));
    }
}
