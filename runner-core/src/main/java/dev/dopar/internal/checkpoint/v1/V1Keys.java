package dev.dopar.internal.checkpoint.v1;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.v1.V1ContentHash;
import dev.dopar.internal.value.v1.V1Hash;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Computes the fingerprints under which checkpoint format version 1 recorded a job's task and inputs. */
public final class V1Keys {
    private static final String STATIC = "the static field ";

    /** A task whose fields have changed since version 1. */
    public interface FormerFields {
        /** Returns the values of the fields that the task had in version 1, in the order of their declaration. */
        List<@Nullable Object> fieldsInVersion1();
    }

    /** Reads a static field, or returns null if the field may not be read. */
    public interface StaticReader {
        @Nullable
        Supplier<@Nullable Object> read(Field field);
    }

    private V1Keys() {}

    /**
     * Returns the fingerprint of each part of a task, by the part's name in messages.
     *
     * @param exports each name with the values that are bound to it, the visible one first
     * @param recorded the parts in the file, which tell what static fields version 1 was able to send
     */
    public static Map<String, Fingerprint> ofTask(
            Object task,
            Map<String, List<@Nullable Object>> exports,
            OptionalLong seed,
            StaticReader statics,
            Set<String> recorded) {
        Map<String, V1Hash> parts = new TreeMap<>();
        Set<Object> types = new HashSet<>();
        V1ContentHash.of(task, types);
        exports.forEach((name, values) ->
                values.forEach(value -> parts.putIfAbsent("the export " + name, V1ContentHash.of(value, types))));
        V1CodeHash code;
        int before;
        do {
            before = types.size();
            code = new V1CodeHash(CapturedVariables.hostClassOf(task), new HashSet<>(types));
            for (Field field : code.statics) {
                String name = STATIC + Text.member(field);
                Supplier<@Nullable Object> value = recorded.contains(name) ? statics.read(field) : null;
                if (value != null) {
                    parts.put(name, V1ContentHash.of(value.get(), types));
                }
            }
        } while (types.size() > before);
        parts.put("its code", V1ContentHash.of(code.hash));
        parts.put("the values that it captures", V1ContentHash.of(capturesOf(task)));
        seed.ifPresent(value -> parts.put("its seed", V1ContentHash.of(value)));
        Map<String, Fingerprint> fingerprints = new TreeMap<>();
        parts.forEach((name, hash) -> fingerprints.put(name, hash.toFingerprint()));
        return fingerprints;
    }

    public static Fingerprint ofInput(@Nullable Object input) {
        return V1ContentHash.of(input).toFingerprint();
    }

    /** Returns an input's key. {@code number} counts equal inputs from 1; in a seeded job it is {@code -1 - index}. */
    public static Fingerprint keyOf(Fingerprint input, long number) {
        return new V1Hash(input.high(), input.low()).and(number).toFingerprint();
    }

    private static List<@Nullable Object> capturesOf(Object task) {
        if (task instanceof FormerFields v1Task) {
            return v1Task.fieldsInVersion1();
        }
        List<@Nullable Object> values = new ArrayList<>(CapturedVariables.values(task));
        List<Field> fields = LambdaDescriptor.isNonJdkLambda(task.getClass())
                ? List.of()
                : CapturedVariables.fields(task.getClass());
        for (int i = fields.size() - 1; i >= 0; i--) {
            if (Modifier.isTransient(fields.get(i).getModifiers())) {
                values.remove(i);
            }
        }
        return values;
    }
}
