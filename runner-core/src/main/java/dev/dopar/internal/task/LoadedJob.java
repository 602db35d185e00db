package dev.dopar.internal.task;

import static java.util.Objects.requireNonNull;

import dev.dopar.Task;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.closure.LoadedExports;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.SetUpDefaults;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import dev.dopar.internal.value.graph.ValueReader;
import dev.dopar.internal.warning.LostWriteDetector;
import dev.dopar.internal.warning.MutationRules;
import dev.dopar.internal.warning.MutationSnapshot;
import dev.dopar.internal.warning.WatchedJob;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A job's closure, decoded where its tasks run. Decodes each input and runs its task. One thread uses it at a time. */
public final class LoadedJob implements WatchedJob {
    /**
     * What the worker or in-process back end provides to a job. The map caches the cluster's decoded exports by blob
     * id, from job to job.
     *
     * @param mute discards the output of the given thread, until it is given another, and returns the last
     */
    public record Host(
            ClassLoaderIds loaders,
            Map<Long, Blob.Copy> clusterExports,
            SetUpDefaults setUpDefaults,
            Consumer<JobEvent> events,
            UnaryOperator<@Nullable Thread> mute) {}

    private final long id;
    private final JobPlan plan;
    private final ClassLoaderIds loaders;
    private final Consumer<JobEvent> events;
    private final Host host;
    private final @Nullable Task<@Nullable Object, @Nullable Object> task;
    private final @Nullable BinaryOperator<@Nullable Object> merge;
    private final ValueReader inputs;

    private final RunningTask context;
    private final SharedObjects shared = new SharedObjects();

    private final boolean checksInputs;
    private final boolean hasReport;
    private JobStaticFields statics;
    private @Nullable MutationRules rules;
    private @Nullable Object latestCode;

    /** Loads a job, with the static fields of its {@code first} chunk. Pass what this throws to {@link #broken}. */
    @SuppressWarnings("unchecked")
    public LoadedJob(long id, JobPlan plan, Chunk first, Host host) throws ReflectiveOperationException {
        this.id = id;
        this.plan = plan;
        this.hasReport = plan.has(JobPlan.Flag.HAS_REPORT);
        this.loaders = host.loaders();
        this.events = host.events();
        this.host = host;
        statics = new JobStaticFields(plan, host, shared, this);
        inputs = new ValueReader(loaders, shared);
        // Decode the parts in the order of their encoding, since each may refer to the objects of earlier ones.
        LoadedExports exports =
                new LoadedExports(plan.scopes(), loaders, host.clusterExports(), shared, new BiConsumer<>() {
                    @Override
                    public void accept(String name, @Nullable Object value) {
                        statics.audit.watchExport(name, value);
                    }
                });
        context = new RunningTask(plan.settings().seed(), exports);
        statics.install(first);
        exports.readAll();
        Blob.Copy closure =
                plan.code().task() == null ? null : plan.code().task().read(loaders, shared);
        latestCode = closure == null ? null : closure.value();
        task = plan.kind() == JobPlan.Kind.LOOP ? (Task<Object, Object>) latestCode : null;
        if (task != null) {
            shared.add(
                    JobPlan.CAPTURES,
                    requireNonNull(closure).objects(),
                    requireNonNull(plan.code().task()),
                    SharedObjects.Lifetime.JOB);
            statics.audit.watchCaptures(task);
        }
        merge = plan.code().merge() == null
                ? null
                : (BinaryOperator<Object>)
                        plan.code().merge().read(loaders, shared).value();
        // A batch creates its inputs for the task alone, so changes to them are not lost writes.
        checksInputs = task != null && !ClassOrigin.isDopar(task.getClass());
    }

    /** Returns the event that tells the program that a job cannot be loaded. */
    public static JobEvent.Broken broken(long id, Throwable problem) {
        Throwable cause = problem instanceof UnsendableException ? problem.getCause() : problem;
        return new JobEvent.Broken(
                id,
                true,
                problem instanceof UnsendableException ? String.valueOf(problem.getMessage()) : Text.safely(problem),
                cause == null ? Message.NO_BODY : ThrowableSerializer.describe(cause));
    }

    /** Returns the failure of one call that cannot be loaded. The job goes on, since other calls may still work. */
    public static JobEvent.Failed notLoaded(JobEvent.Broken broken, long slice, long index, int worker) {
        TaskFailure failure = new TaskFailure(TaskFailure.Kind.NOT_LOADED, broken.text(), "", broken.body());
        return new JobEvent.Failed(broken.job(), slice, index, 1, worker, OutputRecord.now(), 0, failure);
    }

    public long id() {
        return id;
    }

    public JobPlan plan() {
        return plan;
    }

    public boolean hasReport() {
        return hasReport;
    }

    public RunningTask context() {
        return context;
    }

    public @Nullable BinaryOperator<@Nullable Object> merge() {
        return merge;
    }

    SharedObjects shared() {
        return shared;
    }

    /** Returns the class in whose source the running task was written, or this class if that is not known yet. */
    Class<?> userClass() {
        return latestCode == null ? LoadedJob.class : CapturedVariables.hostClassOf(latestCode);
    }

    /** Returns the rules for what counts as a write, given the code that has been received so far. */
    @Override
    public MutationRules rules() {
        MutationRules known = rules;
        Set<String> typesWritten = statics.typesWritten();
        if (known == null || !known.isFor(userClass(), typesWritten)) {
            known = new MutationRules(userClass(), typesWritten);
            rules = known;
        }
        return known;
    }

    /** Sets the chunk's static fields, and moves to the input at {@code from}. */
    public void seek(Chunk chunk, long from) throws ReflectiveOperationException {
        if (plan.kind() == JobPlan.Kind.CALLS && !statics.isFor(chunk)) {
            // Each chunk of calls has the values that the program had when it submitted them.
            statics = new JobStaticFields(plan, host, shared, this);
        }
        statics.install(chunk);
        inputs.open(chunk.inputs());
        if (plan.policy().timeoutNanos() > 0) {
            // Otherwise the decoder's start-up would count against the first task's timeout.
            inputs.warmUp();
        }
        if (plan.kind() != JobPlan.Kind.SETUP) {
            statics.checkSettings();
        }
        if (plan.kind() != JobPlan.Kind.CALLS) {
            statics.audit.begin();
        }
        for (long i = chunk.first(); i < from; i++) {
            inputs.skip();
        }
    }

    /** Decodes the next input and runs its task. An input that cannot be rebuilt throws {@link BadInput}. */
    @SuppressWarnings("NullAway") // null is an input
    public @Nullable Object runNext(long index, int attempt) throws Exception {
        context.begin(task == null ? 0 : index, attempt);
        Object input;
        try {
            input = task == null ? readCall() : inputs.read();
        } catch (UnsendableException e) {
            throw new BadInput(e);
        }
        if (task != null) {
            return inputs.readGraph() ? applyToObjects(task, input, index) : applyToValue(task, input);
        } else if (plan.kind() == JobPlan.Kind.CALLS) {
            return call((Callable<?>) requireNonNull(input));
        }
        // A set-up's result is dropped, so it need not be possible to send it.
        ((Callable<?>) requireNonNull(latestCode)).call();
        statics.afterSetUp();
        return null;
    }

    /**
     * Checks for lost writes, to large values only if {@code thorough}. Call it before a slice's last results are sent, so
     * that warnings precede the job's end.
     */
    public void audit(boolean thorough) {
        statics.checkWrites(thorough);
        inputs.close();
    }

    /** Stops giving the job's values to code that uses a static field. */
    public void close() {
        statics.close();
    }

    public TaskFailure failureOfResult(UnsendableException problem) {
        return TaskFailure.unsendable("result", problem, userClass());
    }

    public TaskFailure failureOf(Throwable thrown) {
        return thrown instanceof BadInput bad
                ? TaskFailure.unsendable(task == null ? "closure" : "input", bad.problem, userClass())
                : TaskFailure.threw(thrown, loaders);
    }

    @SuppressWarnings("NullAway") // null is an input
    private @Nullable Object applyToValue(Task<@Nullable Object, @Nullable Object> body, @Nullable Object input)
            throws Exception {
        shared.setInput(ObjectTable.EMPTY);
        return hasReport ? applyTimed(body, input) : body.apply(input);
    }

    @SuppressWarnings("NullAway")
    private @Nullable Object applyToObjects(
            Task<@Nullable Object, @Nullable Object> body, @Nullable Object input, long index) throws Exception {
        // A merged result belongs to no single input, so it must not refer to one.
        shared.setInput(merge == null ? inputs.objects() : ObjectTable.EMPTY);
        MutationSnapshot before = checksInputs ? statics.audit.beforeTask(input, index, shared) : null;
        Object result = hasReport ? applyTimed(body, input) : body.apply(input);
        if (before != null) {
            statics.audit.afterTask(before, index, result);
        }
        return result;
    }

    @SuppressWarnings("NullAway")
    private @Nullable Object applyTimed(Task<@Nullable Object, @Nullable Object> body, @Nullable Object input)
            throws Exception {
        context.enter();
        try {
            return body.apply(input);
        } finally {
            context.leave();
        }
    }

    /** Decodes a call with output muted: this initializes classes whose output the program has already printed. */
    private @Nullable Object readCall() {
        Thread mutedBefore = statics.mute(Thread.currentThread());
        try {
            return inputs.read();
        } finally {
            statics.mute(mutedBefore);
        }
    }

    private @Nullable Object call(Callable<?> call) throws Exception {
        latestCode = call;
        statics.audit.begin();
        if (!inputs.readGraph()) {
            return call.call();
        }
        LostWriteDetector own = new LostWriteDetector(this);
        own.watchCaptures(call);
        own.begin();
        Object result = call.call();
        own.check(true);
        return result;
    }

    @Override
    public String location() {
        return latestCode == null ? "this job" : CapturedVariables.location(latestCode);
    }

    @Override
    public void warn(String key, String text) {
        events.accept(new JobEvent.Warned(id, key, text));
    }

    /** Distinguishes an input that cannot be decoded from an exception that the task throws. */
    private static final class BadInput extends Exception {
        private static final long serialVersionUID = 1;

        private final UnsendableException problem;

        BadInput(UnsendableException problem) {
            super(null, null, false, false);
            this.problem = problem;
        }
    }
}
