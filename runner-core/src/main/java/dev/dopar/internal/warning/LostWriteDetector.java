package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.closure.StaticVariable;
import dev.dopar.internal.protocol.JvmDefaults;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.graph.SharedObjects;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Warns when tasks change the values that they were sent, because those changes stay on the worker. What is checked depends on
 * sizes and indexes but never on time, so a busy machine gives the same warnings.
 */
public final class LostWriteDetector {
    private static final int SMALL = 500;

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

    /** Watches that are deferred until {@link #begin}, because the mutation rules depend on the task's class. */
    private final List<Runnable> deferredWatches = new ArrayList<>();

    private final WatchedJob job;
    private boolean begun;
    private int cost;

    private boolean inputReported;
    private boolean defaultsReported;

    public LostWriteDetector(WatchedJob job) {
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

    public void watchExport(String name, @Nullable Object value) {
        if (!BuiltinType.isSimple(value)) {
            watch(() -> "the export `" + name + "`", () -> value, false);
        }
    }

    /** Watches a static field that has its value, as {@link WarningHints#watches} says. */
    public synchronized void watchStatic(Field field, String how) {
        StaticName name = new StaticName(field);
        boolean ignoresCaches = how.equals(StaticFieldWarnings.Watch.BUT_FOR_CACHES.name());
        if (!StaticVariable.isOfEnum(field)) {
            watch(name, () -> field.get(null), ignoresCaches);
            return;
        }
        for (Object constant : StaticVariable.enumOf(field).getEnumConstants()) {
            if (field.getDeclaringClass().isInstance(constant)) {
                watch(
                        () -> "the static field `"
                                + Text.type(StaticVariable.enumOf(field)).replace('$', '.') + "."
                                + ((Enum<?>) constant).name() + "`",
                        () -> field.get(constant),
                        ignoresCaches);
            }
        }
    }

    /** Warns of what has changed. Unless it is to be {@code thorough}, it checks only if that costs little. */
    public synchronized void check(boolean thorough) {
        if (!watched.isEmpty() && (thorough || cost <= SMALL)) {
            watched.removeIf(this::reportIfChanged);
        }
    }

    /** Warns if tasks have changed the time zone, the locale or, where the user's code sets any, a system property. */
    public void checkJvmDefaults(Set<String> typesWritten) {
        if (defaultsReported) {
            return;
        }
        for (String name : JvmDefaults.changes(typesWritten.contains(MutationRules.PROPERTIES))
                .keySet()) {
            defaultsReported = true;
            String setting = JvmDefaults.describe(name);
            job.warn(
                    job.location() + setting,
                    "The task at " + job.location() + " changes " + setting
                            + ", itself or in a class's initializer, but that stays on its worker. Set it in the program before the job.");
        }
    }

    /** Returns a snapshot of the input's own objects, or null if this input is not checked. Task thread only. */
    public @Nullable MutationSnapshot beforeTask(@Nullable Object input, long index, SharedObjects shared) {
        return inputReported || (index >= FIRST_INPUTS && !job.rules().expectsWrites())
                ? null
                : callOrNull(() -> new MutationSnapshot(input, job.rules(), false, shared));
    }

    /** Warns if the task changed its input, unless it returns what it changed or only drew random numbers. */
    public void afterTask(MutationSnapshot before, long index, @Nullable Object result) {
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
    }

    private boolean isReturned(Object changed, @Nullable Object result) {
        MutationSnapshot returned = callOrNull(() -> new MutationSnapshot(result, job.rules(), false, null));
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
                : callOrNull(() -> new MutationSnapshot(current, job.rules(), ignoresCaches, null));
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

    static <T> @Nullable T callOrNull(Callable<@Nullable T> work) {
        try {
            return work.call();
        } catch (Exception | LinkageError e) {
            // Another thread is changing the value, or the value has come to hold something unreadable.
            return null;
        }
    }
}
