package dev.dopar.internal.exec;

import static java.util.Objects.requireNonNull;

import dev.dopar.Task;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.content.Snapshot;
import dev.dopar.internal.content.WriteRules;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.serial.ObjectTable;
import dev.dopar.internal.serial.SharedObjects;
import dev.dopar.internal.serial.Thrown;
import dev.dopar.internal.serial.ValueReader;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.StaticValue;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A job's closure and exports, decoded and ready to run. One thread runs it at a time. */
public final class LoadedJob implements ReceivingJob {
    /**
     * What a job finds where it runs.
     *
     * @param standing the cluster's exports by blob id, decoded, from job to job
     * @param mute drops what the given thread writes, until it is given null
     */
    public record Host(
            Loaders loaders,
            Map<Long, Blob.Copy> standing,
            Consumer<JobEvent> events,
            Consumer<@Nullable Thread> mute) {}

    private final long id;
    private final JobPlan plan;
    private final Loaders loaders;
    private final Consumer<JobEvent> events;
    private final Consumer<@Nullable Thread> mute;
    private final @Nullable Task<@Nullable Object, @Nullable Object> task;
    private final @Nullable BinaryOperator<@Nullable Object> merge;
    private final ValueReader inputs;
    private final WriteAudit audit;
    private final RunningTask context;
    private final SharedObjects shared = new SharedObjects();
    private final Statics statics;
    private final boolean auditsInputs;
    private final boolean watched;
    private Set<String> typesWritten;
    private @Nullable WriteRules rules;
    private @Nullable Object latestCode;

    /** {@code first} is the first chunk to run here. Throws what decoding throws; see {@link #broken}. */
    @SuppressWarnings("unchecked")
    public LoadedJob(long id, JobPlan plan, Chunk first, Host host) throws ReflectiveOperationException {
        this.id = id;
        this.plan = plan;
        this.watched = plan.has(JobPlan.Flag.WATCHED);
        this.loaders = host.loaders();
        this.events = host.events();
        this.mute = host.mute();
        typesWritten = first.needs().typesWritten();
        audit = new WriteAudit(this);
        statics = new Statics(loaders, shared, this);
        inputs = new ValueReader(loaders, shared);
        // In the order in which they were encoded, since each may refer to the objects of those before.
        Exports exports = new Exports(plan.scopes(), loaders, host.standing(), shared, audit);
        context = new RunningTask(plan.settings().seed(), exports);
        Map<Field, StaticValue.Watch> installed = statics.install(first.statics());
        exports.readAll();
        Blob.Copy closure =
                plan.code().task() == null ? null : plan.code().task().read(loaders, shared);
        latestCode = closure == null ? null : closure.value();
        task = plan.kind() == JobPlan.Kind.LOOP ? (Task<Object, Object>) latestCode : null;
        if (task != null) {
            shared.add(JobPlan.CAPTURES, requireNonNull(closure).objects(), 0);
            audit.watchCaptures(task);
        }
        merge = plan.code().merge() == null
                ? null
                : (BinaryOperator<Object>)
                        plan.code().merge().read(loaders, shared).value();
        // A batch's cells are made for the task alone.
        auditsInputs = task != null && !ClassOrigin.isDopar(task.getClass());
        watch(installed);
    }

    /** Says that a job cannot be loaded. */
    public static JobEvent.Broken broken(long id, Throwable problem) {
        Throwable cause = problem instanceof Unshippable ? problem.getCause() : problem;
        return new JobEvent.Broken(
                id,
                true,
                problem instanceof Unshippable ? String.valueOf(problem.getMessage()) : Text.safely(problem),
                cause == null ? Message.NO_BODY : Thrown.describe(cause));
    }

    /** Calls do not fail as a job, since others may need nothing that is broken. */
    public static JobEvent.Failed notLoaded(JobEvent.Broken broken, long slice, long index, int worker) {
        Failure failure = new Failure(Failure.Kind.NOT_LOADED, broken.text(), "", broken.body());
        return new JobEvent.Failed(broken.job(), slice, index, 1, worker, Logged.now(), 0, failure);
    }

    public long id() {
        return id;
    }

    public JobPlan plan() {
        return plan;
    }

    public boolean isWatched() {
        return watched;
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

    /** The class in whose source the running task was written, if that is known yet. */
    Class<?> anchor() {
        return latestCode == null ? LoadedJob.class : Captures.home(latestCode);
    }

    /** What counts as a write, given the code that has come so far. */
    @Override
    public WriteRules rules() {
        WriteRules known = rules;
        if (known == null || !known.isFor(anchor(), typesWritten)) {
            known = new WriteRules(anchor(), typesWritten);
            rules = known;
        }
        return known;
    }

    private void watch(Map<Field, StaticValue.Watch> fields) {
        for (Map.Entry<Field, StaticValue.Watch> field : fields.entrySet()) {
            if (plan.kind() != JobPlan.Kind.SETUP) {
                audit.watchStatic(field.getKey(), field.getValue());
            }
        }
    }

    /** Sets the chunk's static fields, and moves to the input at {@code from}. */
    public void seek(Chunk chunk, long from) throws ReflectiveOperationException {
        typesWritten = chunk.needs().typesWritten();
        if (!chunk.statics().isEmpty()) {
            watch(statics.install(chunk.statics()));
        }
        inputs.open(chunk.inputs());
        if (plan.policy().timeoutNanos() > 0) {
            // Or it would count against the first task's time.
            inputs.warmUp();
        }
        if (plan.kind() != JobPlan.Kind.SETUP) {
            statics.checkSettings();
        }
        if (plan.kind() != JobPlan.Kind.CALLS) {
            audit.begin();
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
        } catch (Unshippable e) {
            throw new BadInput(e);
        }
        if (task != null) {
            return inputs.readGraph() ? applyToObjects(task, input, index) : applyToValue(task, input);
        } else if (plan.kind() == JobPlan.Kind.CALLS) {
            return call((Callable<?>) requireNonNull(input));
        }
        // What a set-up returns stays here, so it need not be able to travel.
        ((Callable<?>) requireNonNull(latestCode)).call();
        return null;
    }

    /** Call before the last results of a slice are sent, so that a warning comes before the job's end. */
    public void audit(Chunk chunk) {
        audit.check(chunk.last());
        inputs.close();
    }

    public Failure failureOfResult(Unshippable problem) {
        return Failure.notShippable("result", problem, anchor());
    }

    public Failure failureOf(Throwable thrown) {
        return thrown instanceof BadInput bad
                ? Failure.notShippable(task == null ? "closure" : "input", bad.problem, anchor())
                : Failure.threw(thrown, loaders);
    }

    @SuppressWarnings("NullAway") // null is an input
    private @Nullable Object applyToValue(Task<@Nullable Object, @Nullable Object> body, @Nullable Object input)
            throws Exception {
        shared.setInput(ObjectTable.EMPTY);
        return watched ? applyTimed(body, input) : body.apply(input);
    }

    @SuppressWarnings("NullAway")
    private @Nullable Object applyToObjects(
            Task<@Nullable Object, @Nullable Object> body, @Nullable Object input, long index) throws Exception {
        // A merged result belongs to no one input.
        shared.setInput(merge == null ? inputs.objects() : ObjectTable.EMPTY);
        Snapshot before = auditsInputs ? audit.beforeTask(input) : null;
        Object result = watched ? applyTimed(body, input) : body.apply(input);
        if (before != null) {
            audit.afterTask(before, index, result);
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

    /** This initializes the call's classes, and the program has printed what they print. */
    private @Nullable Object readCall() {
        mute.accept(Thread.currentThread());
        try {
            return inputs.read();
        } finally {
            mute.accept(null);
        }
    }

    private @Nullable Object call(Callable<?> call) throws Exception {
        latestCode = call;
        audit.begin();
        if (!inputs.readGraph()) {
            return call.call();
        }
        WriteAudit own = new WriteAudit(this);
        own.watchCaptures(call);
        own.begin();
        Object result = call.call();
        own.check(true);
        return result;
    }

    @Override
    public String place() {
        return latestCode == null ? "this job" : Captures.location(latestCode);
    }

    @Override
    public void warn(String key, String text) {
        events.accept(new JobEvent.Warned(id, key, text));
    }

    /** Tells a failure of ours from an exception of the task's. */
    private static final class BadInput extends Exception {
        private static final long serialVersionUID = 1;

        private final Unshippable problem;

        BadInput(Unshippable problem) {
            super(null, null, false, false);
            this.problem = problem;
        }
    }
}
