package dev.dopar.internal.exec;

import static java.util.Objects.requireNonNull;

import dev.dopar.Task;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.serial.Thrown;
import dev.dopar.internal.serial.Unshippable;
import dev.dopar.internal.serial.ValueReader;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.StaticValue;
import java.lang.reflect.Field;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A job's closure and exports, decoded and ready to run. One thread runs it at a time. */
public final class LoadedJob {
    private final long id;
    private final JobPlan plan;
    private final Loaders loaders;
    private final Consumer<JobEvent> events;
    private final @Nullable Task<@Nullable Object, @Nullable Object> task;
    private final @Nullable BinaryOperator<@Nullable Object> merge;
    private final ValueReader inputs;
    private final WriteAudit audit;
    private final RunningTask context;
    private final Set<Field> watchedStatics = new HashSet<>();
    private @Nullable Object latestCode;

    /** Throws what decoding throws; see {@link #broken}. */
    @SuppressWarnings("unchecked")
    public LoadedJob(
            long id, JobPlan plan, Loaders loaders, Map<Long, Optional<Object>> standing, Consumer<JobEvent> events) {
        this.id = id;
        this.plan = plan;
        this.loaders = loaders;
        this.events = events;
        Object code = plan.task() == null ? null : plan.task().read(loaders);
        task = plan.kind() == JobPlan.Kind.LOOP ? (Task<Object, Object>) code : null;
        latestCode = code;
        merge = plan.merge() == null
                ? null
                : (BinaryOperator<Object>) plan.merge().read(loaders);
        inputs = new ValueReader(loaders);
        audit = new WriteAudit(this::place, this::warn);
        Exports exports = new Exports(plan.scopes(), loaders, standing, audit);
        context = new RunningTask(plan.seed(), exports);
        if (task != null) {
            audit.watchCaptures(task);
        }
        for (JobPlan.Scope scope : plan.scopes()) {
            for (String name :
                    scope.standing() ? Set.<String>of() : scope.values().keySet()) {
                exports.valueOf(scope, name);
            }
        }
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

    public long id() {
        return id;
    }

    public JobPlan plan() {
        return plan;
    }

    public RunningTask context() {
        return context;
    }

    public @Nullable BinaryOperator<@Nullable Object> merge() {
        return merge;
    }

    public void installStatics(List<StaticValue> statics) throws ReflectiveOperationException {
        if (statics.isEmpty()) {
            return;
        }
        for (Map.Entry<Field, Boolean> field :
                Statics.install(statics, loaders, this::warn).entrySet()) {
            if (plan.kind() != JobPlan.Kind.SETUP && watchedStatics.add(field.getKey())) {
                audit.watchStatic(field.getKey(), field.getValue());
            }
        }
    }

    /** Moves to the input at {@code from}. */
    public void seek(Chunk chunk, long from) {
        inputs.open(chunk.inputs());
        if (plan.kind() == JobPlan.Kind.CALLS) {
            inputs.initializeHosts();
        } else if (plan.policy().timeoutNanos() > 0) {
            // Or it would count against the first task's time.
            inputs.warmUp();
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
            input = inputs.read();
        } catch (Unshippable e) {
            throw new BadInput(e);
        }
        if (task != null) {
            return task.apply(input);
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

    public Failure failureOf(Throwable thrown) {
        return thrown instanceof BadInput bad
                ? Failure.notShippable(task == null ? "closure" : "input", bad.problem)
                : Failure.threw(thrown, loaders);
    }

    private @Nullable Object call(Callable<?> call) throws Exception {
        latestCode = call;
        if (!inputs.readGraph()) {
            return call.call();
        }
        WriteAudit own = new WriteAudit(this::place, this::warn);
        own.watchCaptures(call);
        Object result = call.call();
        own.check(true);
        return result;
    }

    private String place() {
        return latestCode == null ? "this job" : Captures.location(latestCode);
    }

    private void warn(String key, String text) {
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
