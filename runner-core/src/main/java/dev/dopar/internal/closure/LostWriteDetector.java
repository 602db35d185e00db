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
 * Notices when tasks change what they were sent, since those changes stay on the worker. Small values are checked after
 * every slice; large ones after the first and the last, and in between for at most a fiftieth of the time. So are
 * inputs, after the first few.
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
    private final Map<Field, StaticFieldValue.Watch> dormant = new HashMap<>();

    /** What is to be watched once the task is known, on whose class the rules depend. */
    private final List<Runnable> waiting = new ArrayList<>();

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

    /** Call before the first task runs. */
    public void begin() {
        if (!begun) {
            synchronized (this) {
                begun = true;
                for (Runnable watch : waiting) {
                    watch.run();
                }
                waiting.clear();
            }
        }
    }

    public void watchCaptures(Object given) {
        Object task = CapturedVariables.unwrapped(given);
        List<Object> values = CapturedVariables.values(task);
        boolean isLambda = LambdaDescriptor.describes(task.getClass());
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
            dormant.put(field, how);
            return;
        }
        StaticName name = new StaticName(field);
        // The program has changed it between two calls, which is no write of a task's.
        watched.removeIf(old -> name.equals(old.name()));
        boolean sparesCaches = how == StaticFieldValue.Watch.BUT_FOR_CACHES;
        Object constant = field.isEnumConstant() ? look(() -> field.get(null)) : null;
        if (constant == null) {
            watch(name, () -> field.get(null), sparesCaches);
            return;
        }
        for (Field part : StaticFieldValue.mutableFieldsOf((Enum<?>) constant)) {
            if (!FieldUsage.isLazy(part)) {
                watch(name, () -> part.get(constant), sparesCaches);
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
        if (!dormant.isEmpty()) {
            Map<Field, StaticFieldValue.Watch> fields = new HashMap<>(dormant);
            dormant.clear();
            fields.forEach(this::watchStatic);
        }
    }

    /** Null if this input is not looked at. Task thread only. */
    public @Nullable MutationSnapshot beforeTask(@Nullable Object input) {
        long start = System.nanoTime();
        if (inputReported
                || ((inputsSeen >= FIRST_INPUTS || inputsCost > MutationSnapshot.MAX_OBJECTS)
                        && start - nextInput < 0)) {
            return null;
        }
        MutationSnapshot before = look(() -> new MutationSnapshot(input, job.rules(), false));
        inputsSeen = Math.min(FIRST_INPUTS, inputsSeen + 1);
        inputsCost = Math.min(2 * MutationSnapshot.MAX_OBJECTS, inputsCost + (before == null ? 0 : before.cost()));
        inputNanos = System.nanoTime() - start;
        return before;
    }

    /** A change that the task returns is not lost. Nor is one to a generator that came for this task alone. */
    public void afterTask(MutationSnapshot before, long index, @Nullable Object result) {
        long start = System.nanoTime();
        MutationSnapshot.Change change = look(before::findChange);
        if (change != null && !change.random() && !isReturned(change.object(), result)) {
            inputReported = true;
            job.warn(
                    job.place() + " input",
                    "The task at " + job.place() + " changes its input, but changes stay on the worker: each task has"
                            + " a copy. Task " + index + " changed its "
                            + Text.type(change.object().getClass())
                            + ". Return the changed value from the task, or work on a copy of it.");
        }
        long end = System.nanoTime();
        nextInput = end + (inputNanos + end - start) * TIME_SHARE;
    }

    private boolean isReturned(Object changed, @Nullable Object result) {
        MutationSnapshot returned = look(() -> new MutationSnapshot(result, job.rules(), false));
        return returned != null && returned.holds(changed);
    }

    /** A task's own transient field, which it fills when it first runs. */
    private static boolean isCache(Field field) {
        return Modifier.isTransient(field.getModifiers()) && !field.getType().isPrimitive();
    }

    private synchronized void watch(Supplier<String> name, Callable<@Nullable Object> value, boolean sparesCaches) {
        if (!begun) {
            waiting.add(() -> watch(name, value, sparesCaches));
            return;
        }
        Object now = look(value);
        MutationSnapshot before =
                now == null && sparesCaches ? null : look(() -> new MutationSnapshot(now, job.rules(), sparesCaches));
        if (before != null) {
            watched.add(new Watched(name, value, MutationSnapshot.referenceHash(now), before));
            cost += before.cost();
        }
    }

    private boolean reportIfChanged(Watched variable) {
        boolean replaced = MutationSnapshot.referenceHash(look(variable.value())) != variable.reference();
        MutationSnapshot.Change change = replaced ? null : look(variable.before()::findChange);
        if (!replaced && change == null) {
            return false;
        }
        String name = variable.name().get();
        String text = change == null || !change.random()
                ? "The task at " + job.place() + " changes " + name + ", but changes stay on the worker: each has"
                        + " its own copy. Return the value from the task instead, and combine the results."
                : "The task at " + job.place() + " draws random numbers from " + name + ", but each worker has its"
                        + " own copy, so workers repeat each other. Use TaskContext.random(), as in"
                        + " TaskContext.current().random(), with seed(...) on the job.";
        job.warn(job.place() + name, text);
        return true;
    }

    private static <T> @Nullable T look(Callable<@Nullable T> work) {
        try {
            return work.call();
        } catch (Exception | LinkageError e) {
            // It is being changed by another thread, or it has come to hold something unreadable.
            return null;
        }
    }
}
