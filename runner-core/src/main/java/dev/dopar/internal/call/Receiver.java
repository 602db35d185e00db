package dev.dopar.internal.call;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.pipeline.Budget;
import dev.dopar.internal.pipeline.ClusterState;
import dev.dopar.internal.pipeline.Deliveries;
import dev.dopar.internal.pipeline.Inbox;
import dev.dopar.internal.pipeline.Options;
import dev.dopar.internal.pipeline.TaskEnd;
import dev.dopar.internal.serial.ValueReader;
import dev.dopar.internal.ship.JobContents;
import dev.dopar.internal.ship.Shipper;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Policy;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A job whose events complete futures. {@link Calls} has its {@link #handleSome} run by one thread at a time. */
abstract class Receiver implements Deliveries.Listener {
    /** Steps in one turn, so that a job that prints without end holds up no other. */
    private static final int STEPS = 64;

    final ClusterState cluster;
    final JobPlan plan;
    final Inbox inbox;
    final Backend.Run run;

    /** Whether it is in the queue of those that have something to handle. */
    final AtomicBoolean queued = new AtomicBoolean();

    private final Deliveries deliveries;

    Receiver(
            ClusterState cluster,
            Calls calls,
            JobPlan.Kind kind,
            JobContents contents,
            Shipper.Packed packed,
            long timeoutNanos) {
        Options options = new Options();
        options.policy = Policy.DEFAULT.withTimeout(timeoutNanos);
        options.unordered = true;
        options.output = Options.Output.AS_IT_COMES;
        options.onError = Options.OnError.SKIP;
        this.cluster = cluster;
        plan = cluster.plan(kind, contents, packed, options);
        inbox = new Inbox(cluster.backend, Budget.ofCalls(), false);
        deliveries = new Deliveries(
                options, inbox, new ValueReader(cluster.backend.loaders()), Captures.home(contents.task()), this);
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
                Deliveries.Step step = deliveries.step();
                if (step == Deliveries.Step.IDLE) {
                    return false;
                } else if (step == Deliveries.Step.TASK) {
                    TaskEnd task = deliveries.task();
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
