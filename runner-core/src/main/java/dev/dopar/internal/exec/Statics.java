package dev.dopar.internal.exec;

import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.serial.Fingerprint;
import dev.dopar.internal.serial.Layout;
import dev.dopar.internal.serial.Unshippable;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.StaticValue;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Gives a worker's static fields the coordinator's values. A field is set only when the coordinator's value has changed
 * since it was last set, so what tasks or a set-up keep in a static stays from job to job.
 */
public final class Statics {
    private static final ClassValue<Map<String, Long>> INSTALLED = new ClassValue<>() {
        @Override
        protected Map<String, Long> computeValue(Class<?> owner) {
            return new HashMap<>();
        }
    };

    private Statics() {}

    /** Returns the fields, each with whether it is shared. {@code warn} takes a key and a text. */
    static Map<Field, Boolean> install(List<StaticValue> values, Loaders loaders, BiConsumer<String, String> warn)
            throws ReflectiveOperationException {
        Map<Field, Boolean> fields = new LinkedHashMap<>();
        Map<Field, @Nullable Object> unsettled = new LinkedHashMap<>();
        for (StaticValue value : values) {
            Field field = loaders.load(value.loader(), value.owner()).getDeclaredField(value.field());
            field.setAccessible(true);
            Object own;
            try {
                own = field.get(null);
            } catch (LinkageError e) {
                // Its class cannot be initialized here; a task that needs it will say so.
                continue;
            }
            fields.put(field, value.shared());
            Map<String, Long> installed = INSTALLED.get(field.getDeclaringClass());
            if (!Objects.equals(installed.get(value.field()), value.value().id())) {
                Object wanted;
                try {
                    wanted = value.value().read(loaders);
                } catch (Unshippable e) {
                    throw e.via(StaticValue.nameOf(field), own == null ? field.getType() : own);
                }
                if (!Modifier.isFinal(field.getModifiers())) {
                    field.set(null, wanted);
                } else if (own instanceof Enum<?> constant && wanted instanceof Object[] state) {
                    setAll(StaticValue.mutableFieldsOf(constant), constant, state);
                } else if (!isSame(own, wanted)) {
                    refill(own, wanted);
                    unsettled.put(field, wanted);
                }
                installed.put(value.field(), value.value().id());
            }
        }
        // Last, since a read-only view comes right when the field behind it does.
        for (Map.Entry<Field, @Nullable Object> field : unsettled.entrySet()) {
            if (!isSame(field.getKey().get(null), field.getValue())) {
                warnOfMismatch(field.getKey(), field.getValue(), warn);
            }
        }
        return fields;
    }

    private static void warnOfMismatch(Field field, @Nullable Object wanted, BiConsumer<String, String> warn) {
        String name = StaticValue.nameOf(field);
        String advice = wanted instanceof RandomGenerator
                ? "Use TaskContext.random(), as in TaskContext.current().random(), with seed(...) on the job."
                : "Copy it to a local variable, or remove `final`; or accept this with noExport.";
        warn.accept(
                "static " + name,
                "The static field `" + name + "` is " + Text.value(wanted)
                        + " in the program, but is final, and workers"
                        + " build another value for it, which cannot be changed in place. " + advice);
    }

    private static boolean isSame(@Nullable Object own, @Nullable Object wanted) {
        try {
            return Fingerprint.of(own).equals(Fingerprint.of(wanted));
        } catch (Unshippable e) {
            return false;
        }
    }

    /** Changes an object in place, where it allows that. */
    @SuppressWarnings("unchecked")
    private static void refill(@Nullable Object own, @Nullable Object wanted) throws IllegalAccessException {
        if (own == null || wanted == null) {
            return;
        }
        try {
            if (own instanceof Map && wanted instanceof Map<?, ?> entries) {
                ((Map<Object, Object>) own).clear();
                ((Map<Object, Object>) own).putAll(entries);
            } else if (own instanceof List<?> list && wanted instanceof List<?> items && list.size() == items.size()) {
                Collections.copy((List<Object>) own, items);
            } else if (own instanceof Collection && wanted instanceof Collection<?> items) {
                ((Collection<Object>) own).clear();
                ((Collection<Object>) own).addAll(items);
            } else if (own.getClass() == wanted.getClass()) {
                refillSameClass(own, wanted);
            }
        } catch (UnsupportedOperationException e) {
            // The container is fixed, but what it holds may not be.
            if (own instanceof Map<?, ?> map && wanted instanceof Map<?, ?> entries) {
                for (Map.Entry<?, ?> entry : map.entrySet()) {
                    refill(entry.getValue(), entries.get(entry.getKey()));
                }
            } else if (own instanceof List<?> list && wanted instanceof List<?> items) {
                for (int i = 0; i < Math.min(list.size(), items.size()); i++) {
                    refill(list.get(i), items.get(i));
                }
            }
        }
    }

    @SuppressWarnings("unchecked")
    private static void refillSameClass(Object own, Object wanted) throws IllegalAccessException {
        if (own.getClass().isArray()) {
            System.arraycopy(wanted, 0, own, 0, Math.min(Array.getLength(own), Array.getLength(wanted)));
        } else if (own instanceof AtomicInteger number) {
            number.set(((Number) wanted).intValue());
        } else if (own instanceof AtomicLong number) {
            number.set(((Number) wanted).longValue());
        } else if (own instanceof LongAdder adder) {
            adder.add(((Number) wanted).longValue() - adder.sum());
        } else if (own instanceof AtomicBoolean flag) {
            flag.set(((AtomicBoolean) wanted).get());
        } else if (own instanceof AtomicReference) {
            ((AtomicReference<Object>) own).set(((AtomicReference<?>) wanted).get());
        } else if (own instanceof StringBuilder text) {
            text.replace(0, text.length(), wanted.toString());
        } else if (own instanceof BitSet bits) {
            bits.clear();
            bits.or((BitSet) wanted);
        } else if (!ClassOrigin.isJdk(own.getClass())
                && !(own instanceof Enum)
                && !own.getClass().isHidden()) {
            for (Field field : Layout.fieldsOf(own.getClass())) {
                if (own.getClass().isRecord()) {
                    refill(field.get(own), field.get(wanted));
                } else {
                    field.set(own, field.get(wanted));
                }
            }
        }
    }

    private static void setAll(List<Field> fields, Object owner, Object[] values) throws IllegalAccessException {
        for (int i = 0; i < values.length; i++) {
            fields.get(i).set(owner, values[i]);
        }
    }
}
