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

/**
 * The base class of jobs whose events complete futures, which are calls and set-ups. {@link CallDispatcher} runs
 * {@link #handleSome} on one thread at a time.
 */
abstract class CallJob implements ResultSequencer.Listener {
    /** The maximum number of steps in one turn, so that a job that prints endlessly does not starve the others. */
    private static final int STEPS = 64;

    final ClusterContext cluster;
    final JobPlan plan;
    final EventInbox inbox;
    final Backend.Run run;
    final CallStaticFields lateStatics = new CallStaticFields();

    /** Whether this job is in the dispatcher's queue of jobs that have events to handle. */
    final AtomicBoolean queued = new AtomicBoolean();

    private final ResultSequencer sequencer;

    CallJob(
            ClusterContext cluster,
            CallDispatcher dispatcher,
            JobPlan.Kind kind,
            Closure closure,
            ClosureEncoder.Packed packed,
            long timeoutNanos) {
        JobOptions options = new JobOptions();
        options.policy = AttemptPolicy.DEFAULT.withTimeout(timeoutNanos);
        options.unordered = true;
        options.output = JobOptions.Output.AS_IT_COMES;
        options.onError = JobOptions.OnError.SKIP;
        this.cluster = cluster;

        plan = cluster.plan(kind, closure, packed, options).with(lateStatics);
        inbox = new EventInbox(cluster.backend, BufferLimits.ofCalls(), false);
        sequencer = new ResultSequencer(
                options,
                inbox,
                new ValueReader(cluster.backend.loaders()),
                CapturedVariables.hostClassOf(closure.task()),
                this);
        inbox.onArrival(() -> dispatcher.wake(this));
        run = inbox.open(cluster.backend, plan);
    }

    /** Completes the future of a task that has ended, with its error or, if that is null, with its value. */
    abstract void settle(long index, @Nullable Object value, @Nullable Throwable error);

    /** Fails all remaining futures, because the job is broken and no more tasks will end. */
    abstract void failAll(JobEvent.Broken broken);

    /**
     * Handles some events, and returns whether more remain. An exception, such as one from a log handler, fails only
     * the call that it concerns. With {@code withoutPrinting}, stops before any output, since printing may block.
     */
    final boolean handleSome(boolean withoutPrinting) {
        for (int steps = 0; steps < STEPS || sequencer.isInBatch(); steps++) {
            try {
                if (withoutPrinting && sequencer.mayPrint()) {
                    return true;
                }
                ResultSequencer.Step step = sequencer.step();
                if (step == ResultSequencer.Step.IDLE) {
                    return false;
                } else if (step == ResultSequencer.Step.TASK) {
                    TaskCompletion task = sequencer.task();
                    settle(task.index(), task.value(), task.failure() == null ? null : cluster.errors.ofCall(task));
                }
            } catch (RuntimeException | Error e) {
                if (sequencer.workingOn() >= 0) {
                    settle(sequencer.workingOn(), null, e);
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
