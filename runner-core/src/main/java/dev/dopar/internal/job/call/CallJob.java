package dev.dopar.internal.job.call;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.closure.ClosureEncoder;
import dev.dopar.internal.job.delivery.BufferLimits;
import dev.dopar.internal.job.delivery.ClusterContext;
import dev.dopar.internal.job.delivery.EventInbox;
import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.job.delivery.ResultSequencer;
import dev.dopar.internal.job.delivery.TaskCompletion;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.value.graph.ValueReader;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A job whose events complete futures. {@link CallDispatcher} has its {@link #handleSome} run by one thread at a time. */
abstract class CallJob implements ResultSequencer.Listener {
    /** Steps in one turn, so that a job that prints without end holds up no other. */
    private static final int STEPS = 64;

    final ClusterContext cluster;
    final JobPlan plan;
    final EventInbox inbox;
    final Backend.Run run;

    /** Whether it is in the queue of those that have something to handle. */
    final AtomicBoolean queued = new AtomicBoolean();

    private final ResultSequencer deliveries;

    CallJob(
            ClusterContext cluster,
            CallDispatcher calls,
            JobPlan.Kind kind,
            Closure contents,
            ClosureEncoder.Packed packed,
            long timeoutNanos) {
        JobOptions options = new JobOptions();
        options.policy = AttemptPolicy.DEFAULT.withTimeout(timeoutNanos);
        options.unordered = true;
        options.output = JobOptions.Output.AS_IT_COMES;
        options.onError = JobOptions.OnError.SKIP;
        this.cluster = cluster;
        plan = cluster.plan(kind, contents, packed, options);
        inbox = new EventInbox(cluster.backend, BufferLimits.ofCalls(), false);
        deliveries = new ResultSequencer(
                options,
                inbox,
                new ValueReader(cluster.backend.loaders()),
                CapturedVariables.home(contents.task()),
                this);
        inbox.onArrival(() -> calls.wake(this));
        run = inbox.open(cluster.backend, plan);
    }

    /** The task has ended, with a value or else an error. */
    abstract void settle(long index, @Nullable Object value, @Nullable Throwable error);

    /** No task will end any more. */
    abstract void failAll(JobEvent.Broken broken);

    /**
     * Returns whether there is more to do. Whatever goes wrong, such as a log handler that throws, fails only the call
     * that it is about. With {@code quietly} it stops before any output, since printing may block.
     */
    final boolean handleSome(boolean quietly) {
        for (int steps = 0; steps < STEPS || deliveries.isInBatch(); steps++) {
            try {
                if (quietly && deliveries.mayPrint()) {
                    return true;
                }
                ResultSequencer.Step step = deliveries.step();
                if (step == ResultSequencer.Step.IDLE) {
                    return false;
                } else if (step == ResultSequencer.Step.TASK) {
                    TaskCompletion task = deliveries.task();
                    settle(task.index(), task.value(), task.failure() == null ? null : cluster.errors.ofCall(task));
                }
            } catch (RuntimeException | Error e) {
                if (deliveries.workingOn() >= 0) {
                    settle(deliveries.workingOn(), null, e);
                }
            }
        }
        return true;
    }

    @Override
    public void notice(JobEvent event) {
        if (event instanceof JobEvent.Warned warned) {
            cluster.warnOnce(warned.key(), warned.text());
        } else if (event instanceof JobEvent.Broken broken) {
            failAll(broken);
        }
    }
}
