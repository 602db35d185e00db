package dev.dopar.internal.version1;

import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.LambdaForm;
import dev.dopar.internal.content.Fingerprint;
import dev.dopar.internal.text.Text;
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

/** The keys under which version 1 recorded a job's task and inputs. */
public final class Matching {
    private static final String STATIC = "the static field ";

    /** A task whose fields have changed since version 1. */
    public interface FormerFields {
        /** The values of the fields that it had, in the order of their declaration. */
        List<@Nullable Object> fieldsInVersion1();
    }

    /** Reads a static field, or gives null if it may not be read. */
    public interface StaticReader {
        @Nullable
        Supplier<@Nullable Object> read(Field field);
    }

    private Matching() {}

    /**
     * The parts of a task, by their names in messages.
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
        Map<String, Hash> parts = new TreeMap<>();
        Set<Object> types = new HashSet<>();
        ContentHash.of(task, types);
        exports.forEach((name, values) ->
                values.forEach(value -> parts.putIfAbsent("the export " + name, ContentHash.of(value, types))));
        CodeHash code;
        int before;
        do {
            before = types.size();
            code = new CodeHash(Captures.home(task), new HashSet<>(types));
            for (Field field : code.statics) {
                String name = STATIC + Text.member(field);
                Supplier<@Nullable Object> value = recorded.contains(name) ? statics.read(field) : null;
                if (value != null) {
                    parts.put(name, ContentHash.of(value.get(), types));
                }
            }
        } while (types.size() > before);
        parts.put("its code", ContentHash.of(code.hash));
        parts.put("the values that it captures", ContentHash.of(capturesOf(task)));
        seed.ifPresent(value -> parts.put("its seed", ContentHash.of(value)));
        Map<String, Fingerprint> fingerprints = new TreeMap<>();
        parts.forEach((name, hash) -> fingerprints.put(name, hash.toFingerprint()));
        return fingerprints;
    }

    public static Fingerprint ofInput(@Nullable Object input) {
        return ContentHash.of(input).toFingerprint();
    }

    /** {@code number} counts equal inputs from 1; in a seeded job it is {@code -1 - index}. */
    public static Fingerprint keyOf(Fingerprint input, long number) {
        return new Hash(input.high(), input.low()).and(number).toFingerprint();
    }

    private static List<@Nullable Object> capturesOf(Object task) {
        if (task instanceof FormerFields former) {
            return former.fieldsInVersion1();
        }
        List<@Nullable Object> values = new ArrayList<>(Captures.values(task));
        List<Field> fields = LambdaForm.describes(task.getClass()) ? List.of() : Captures.fields(task.getClass());
        for (int i = fields.size() - 1; i >= 0; i--) {
            if (Modifier.isTransient(fields.get(i).getModifiers())) {
                values.remove(i);
            }
        }
        return values;
    }
}
