package dev.dopar.internal.exec;

import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.LambdaForm;
import dev.dopar.internal.serial.Snapshot;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.wire.StaticValue;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Notices when tasks change what they were sent, since those changes stay on the worker. Small values are checked after
 * every slice; large ones after the first and the last, and in between for at most a fiftieth of the time.
 */
final class WriteAudit {
    private static final int SMALL = 500;
    private static final int TIME_SHARE = 50;

    private record Watched(Supplier<String> name, Callable<@Nullable Object> value, Snapshot before) {}

    private final List<Watched> watched = new ArrayList<>();
    private final Supplier<String> place;
    private final BiConsumer<String, String> warn;
    private int cost;
    private long nextCheck = System.nanoTime();

    /** {@code warn} takes a key and a text. */
    WriteAudit(Supplier<String> place, BiConsumer<String, String> warn) {
        this.place = place;
        this.warn = warn;
    }

    void watchCaptures(Object task) {
        List<Object> values = Captures.values(task);
        boolean isLambda = LambdaForm.describes(task.getClass());
        for (int i = 0; i < values.size(); i++) {
            int position = i;
            if (!isLambda || !ValueWriter.isSimple(values.get(i))) {
                watch(
                        () -> "`" + Captures.name(task, position) + "`",
                        () -> Captures.values(task).get(position));
            }
        }
    }

    void watchValue(String name, @Nullable Object value) {
        if (!ValueWriter.isSimple(value)) {
            watch(() -> name, () -> value);
        }
    }

    /** A static that tasks fill is taken for a cache if it is a map, starts as null, or is used by tasks alone. */
    void watchStatic(Field field, boolean shared) throws IllegalAccessException {
        Object value = field.get(null);
        if (value == null
                || value instanceof Map
                || (Modifier.isFinal(field.getModifiers()) && ValueWriter.isSimple(value))) {
            return;
        }
        if (shared
                || value instanceof Number
                || value instanceof List
                || value instanceof Queue
                || value instanceof Appendable
                || value instanceof RandomGenerator) {
            watch(() -> "the static field `" + StaticValue.nameOf(field) + "`", () -> field.get(null));
        }
    }

    synchronized void check(boolean lastChance) {
        if (watched.isEmpty() || (cost > SMALL && !lastChance && System.nanoTime() - nextCheck < 0)) {
            return;
        }
        long start = System.nanoTime();
        watched.removeIf(this::reportIfChanged);
        long end = System.nanoTime();
        nextCheck = end + (end - start) * TIME_SHARE;
    }

    private synchronized void watch(Supplier<String> name, Callable<@Nullable Object> value) {
        Snapshot before = look(value);
        if (before != null) {
            watched.add(new Watched(name, value, before));
            cost += before.cost();
        }
    }

    private boolean reportIfChanged(Watched variable) {
        Snapshot now = look(variable.value());
        boolean changed = now != null && !now.content().equals(variable.before().content());
        if (!changed
                && (now == null || now.randomness().equals(variable.before().randomness()))) {
            return false;
        }
        String name = variable.name().get();
        String text = changed
                ? "The task at " + place.get() + " changes " + name + ", but changes stay on the worker: each has"
                        + " its own copy. Return the value from the task instead, and combine the results."
                : "The task at " + place.get() + " draws random numbers from " + name + ", but each worker has its"
                        + " own copy, so workers repeat each other. Use TaskContext.random(), as in"
                        + " TaskContext.current().random(), with seed(...) on the job.";
        warn.accept(place.get() + name, text);
        return true;
    }

    private static @Nullable Snapshot look(Callable<@Nullable Object> value) {
        try {
            return Snapshot.of(value.call());
        } catch (Exception | LinkageError e) {
            // It is being changed by another thread, or it has come to hold something unreadable.
            return null;
        }
    }
}
