package dev.dopar.internal.job.call;

import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.closure.ClosureEncoder;
import dev.dopar.internal.job.delivery.ClusterContext;
import dev.dopar.internal.job.delivery.JobErrors;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.util.StackTraces;
import dev.dopar.internal.value.graph.ValueWriter;
import dev.dopar.internal.warning.ClosureWarnings;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** A set-up, which {@code everywhere} runs on each worker. The job stays open, so that replacements run it too. */
final class EverywhereCall extends CallJob {
    private final ClosureEncoder.Packed packed;
    private final CompletableFuture<Boolean> done = new CompletableFuture<>();

    EverywhereCall(ClusterContext cluster, CallDispatcher dispatcher, Closure closure, ClosureEncoder.Packed packed) {
        super(cluster, dispatcher, JobPlan.Kind.SETUP, closure, packed, 0);
        this.packed = packed;
    }

    /** Sends the set-up, and waits until every worker has run it. */
    void runEverywhere() {
        try {
            cluster.checkOpen();
            ValueWriter noInput = new ValueWriter(cluster.backend.loaders(), 0);
            noInput.write(null);
            ClosureWarnings review = cluster.review(packed.statics(), packed.losses(), OutputReplay::warn);
            lateStatics.ofChunks.put(0L, review);
            run.offer(new Chunk(0, 1, noInput.finish(), review.needs(), List.of(), true));
            done.get();
            cluster.setUps.add(packed);
        } catch (InterruptedException | ExecutionException e) {
            run.close();
            plan.release();
            packed.statics().release();
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause
                    ? (RuntimeException) StackTraces.fromTheApi(cause.fillInStackTrace())
                    : JobErrors.interrupted();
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
