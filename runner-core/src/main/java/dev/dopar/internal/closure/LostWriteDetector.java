package dev.dopar.internal.closure;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.compare.MutationSnapshot;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Warns when tasks change the values that they were sent, because those changes stay on the worker. Small values are
 * checked after every slice. Large ones are checked after the first slice and the last, and in between for at most 2%
 * of the time. The first few inputs are all checked, and later ones under the same time limit.
 */
public final class LostWriteDetector implements BiConsumer<String, @Nullable Object> {
    private static final int SMALL = 500;
    private static final int TIME_SHARE = 50;
    private static final int FIRST_INPUTS = 256;

    private record Watched(
            Supplier<String> name, Callable<@Nullable Object> value, long reference, MutationSnapshot before) {}

    private record StaticName(Field field) implements Supplier<String> {
        @Override
        public String get() {
            return "the static field `" + Text.member(field) + "`";
        }
    }

    private final List<Watched> watched = new ArrayList<>();

    /** Static fields whose classes are not initialized yet. Reading one would initialize it. */
    private final Map<Field, StaticFieldValue.Watch> uninitializedFields = new HashMap<>();

    /** Watches that are deferred until {@link #begin}, because the mutation rules depend on the task's class. */
    private final List<Runnable> deferredWatches = new ArrayList<>();

    private final ReceivingJob job;
    private boolean begun;
    private int cost;
    private long nextCheck = System.nanoTime();
    private int inputsSeen;
    private int inputsCost;
    private long nextInput = nextCheck;
    private long inputNanos;
    private boolean inputReported;

    public LostWriteDetector(ReceivingJob job) {
        this.job = job;
    }

    /** Takes the deferred snapshots. Call before the first task runs. */
    public void begin() {
        if (!begun) {
            synchronized (this) {
                begun = true;
                for (Runnable watch : deferredWatches) {
                    watch.run();
                }
                deferredWatches.clear();
            }
        }
    }

    public void watchCaptures(Object given) {
        Object task = CapturedVariables.unwrapped(given);
        List<Object> values = CapturedVariables.values(task);
        boolean isLambda = LambdaDescriptor.isNonJdkLambda(task.getClass());
        for (int i = 0; i < values.size(); i++) {
            int position = i;
            if (!isLambda || !BuiltinType.isSimple(values.get(i))) {
                watch(
                        () -> "`" + CapturedVariables.name(task, position) + "`",
                        () -> CapturedVariables.values(task).get(position),
                        !isLambda
                                && isCache(CapturedVariables.fields(task.getClass())
                                        .get(i)));
            }
        }
    }

    /** Watches an export. */
    @Override
    public void accept(String name, @Nullable Object value) {
        if (!BuiltinType.isSimple(value)) {
            watch(() -> "the export `" + name + "`", () -> value, false);
        }
    }

    public synchronized void watchStatic(Field field, StaticFieldValue.Watch how) {
        if (how == StaticFieldValue.Watch.NONE) {
            return;
        } else if (!ClassInitialization.isInitialized(field)) {
            uninitializedFields.put(field, how);
            return;
        }
        StaticName name = new StaticName(field);
        // Forget any earlier snapshot: the program changed the field between two calls, which is not a task's write.
        watched.removeIf(old -> name.equals(old.name()));
        boolean ignoresCaches = how == StaticFieldValue.Watch.BUT_FOR_CACHES;
        Object constant = field.isEnumConstant() ? callOrNull(() -> field.get(null)) : null;
        if (constant == null) {
            watch(name, () -> field.get(null), ignoresCaches);
            return;
        }
        for (Field part : StaticFieldValue.mutableFieldsOf((Enum<?>) constant)) {
            if (!FieldUsage.isLazy(part)) {
                watch(name, () -> part.get(constant), ignoresCaches);
            }
        }
    }

    public synchronized void check(boolean lastChance) {
        if (!watched.isEmpty() && (cost <= SMALL || lastChance || System.nanoTime() - nextCheck >= 0)) {
            long start = System.nanoTime();
            watched.removeIf(this::reportIfChanged);
            long end = System.nanoTime();
            nextCheck = end + (end - start) * TIME_SHARE;
        }
        if (!uninitializedFields.isEmpty()) {
            Map<Field, StaticFieldValue.Watch> fields = new HashMap<>(uninitializedFields);
            uninitializedFields.clear();
            fields.forEach(this::watchStatic);
        }
    }

    /** Returns a snapshot of the input, or null if this input is not checked. Task thread only. */
    public @Nullable MutationSnapshot beforeTask(@Nullable Object input) {
        long start = System.nanoTime();
        if (inputReported
                || ((inputsSeen >= FIRST_INPUTS || inputsCost > MutationSnapshot.MAX_OBJECTS)
                        && start - nextInput < 0)) {
            return null;
        }
        MutationSnapshot before = callOrNull(() -> new MutationSnapshot(input, job.rules(), false));
        inputsSeen = Math.min(FIRST_INPUTS, inputsSeen + 1);
        inputsCost = Math.min(2 * MutationSnapshot.MAX_OBJECTS, inputsCost + (before == null ? 0 : before.cost()));
        inputNanos = System.nanoTime() - start;
        return before;
    }

    /** Warns if the task changed its input, unless it returns what it changed or only drew random numbers. */
    public void afterTask(MutationSnapshot before, long index, @Nullable Object result) {
        long start = System.nanoTime();
        MutationSnapshot.Change change = callOrNull(before::findChange);
        if (change != null && !change.random() && !isReturned(change.object(), result)) {
            inputReported = true;
            job.warn(
                    job.location() + " input",
                    "The task at " + job.location()
                            + " changes its input, but changes stay on the worker: each task has"
                            + " a copy. Task " + index + " changed its "
                            + Text.type(change.object().getClass())
                            + ". Return the changed value from the task, or work on a copy of it.");
        }
        long end = System.nanoTime();
        nextInput = end + (inputNanos + end - start) * TIME_SHARE;
    }

    private boolean isReturned(Object changed, @Nullable Object result) {
        MutationSnapshot returned = callOrNull(() -> new MutationSnapshot(result, job.rules(), false));
        return returned != null && returned.holds(changed);
    }

    /** Returns whether a field of the task is transient, and so presumably a cache that it fills when it first runs. */
    private static boolean isCache(Field field) {
        return Modifier.isTransient(field.getModifiers()) && !field.getType().isPrimitive();
    }

    private synchronized void watch(Supplier<String> name, Callable<@Nullable Object> value, boolean ignoresCaches) {
        if (!begun) {
            deferredWatches.add(() -> watch(name, value, ignoresCaches));
            return;
        }
        Object current = callOrNull(value);
        MutationSnapshot before = current == null && ignoresCaches
                ? null
                : callOrNull(() -> new MutationSnapshot(current, job.rules(), ignoresCaches));
        if (before != null) {
            watched.add(new Watched(name, value, MutationSnapshot.referenceHash(current), before));
            cost += before.cost();
        }
    }

    private boolean reportIfChanged(Watched variable) {
        boolean replaced = MutationSnapshot.referenceHash(callOrNull(variable.value())) != variable.reference();
        MutationSnapshot.Change change = replaced ? null : callOrNull(variable.before()::findChange);
        if (!replaced && change == null) {
            return false;
        }
        String name = variable.name().get();
        String text = change == null || !change.random()
                ? "The task at " + job.location() + " changes " + name + ", but changes stay on the worker: each has"
                        + " its own copy. Return the value from the task instead, and combine the results."
                : "The task at " + job.location() + " draws random numbers from " + name + ", but each worker has its"
                        + " own copy, so workers repeat each other. Use TaskContext.random(), as in"
                        + " TaskContext.current().random(), with seed(...) on the job.";
        job.warn(job.location() + name, text);
        return true;
    }

    private static <T> @Nullable T callOrNull(Callable<@Nullable T> work) {
        try {
            return work.call();
        } catch (Exception | LinkageError e) {
            // Another thread is changing the value, or the value has come to hold something unreadable.
            return null;
        }
    }
}
