package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.closure.StaticFieldEncoder.EncodedField;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.util.Text;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.Consumer;

/**
 * Warns when a class that only tasks have used is built from a static field that the program goes on to change. The plain loop
 * initializes that class once, but each worker does so when it first needs it. One instance serves a cluster. Thread-safe.
 */
public final class WorkerInitializers {
    /** For each such class, the blob that each field which it reads had at first. */
    private final Map<Class<?>, Map<String, Long>> firstValues = new WeakHashMap<>();

    synchronized void review(List<EncodedField> fields, ReachableCode reach, Consumer<String> warn) {
        Map<Field, EncodedField> byField = new HashMap<>();
        Map<Class<?>, Boolean> isUninitialized = new HashMap<>();
        for (EncodedField field : fields) {
            byField.put(field.reading().field(), field);
            if (field.value().role() != Role.OWN) {
                isUninitialized.put(
                        field.reading().field().getDeclaringClass(),
                        field.value().role() == Role.UNINITIALIZED);
            }
        }
        for (Map.Entry<Class<?>, Boolean> owner : isUninitialized.entrySet()) {
            if (owner.getValue() && !firstValues.containsKey(owner.getKey())) {
                firstValues.put(owner.getKey(), new HashMap<>());
            }
            Map<String, Long> first = firstValues.get(owner.getKey());
            if (first != null) {
                compare(owner.getKey(), first, byField, reach, warn);
            }
            if (!owner.getValue()) {
                firstValues.remove(owner.getKey());
            }
        }
    }

    private static void compare(
            Class<?> owner,
            Map<String, Long> first,
            Map<Field, EncodedField> sent,
            ReachableCode reach,
            Consumer<String> warn) {
        for (Field used : ReachableCode.usedByInitializerOf(owner)) {
            EncodedField field = sent.get(used);
            if (field == null || field.value().role() == Role.OWN) {
                continue;
            }
            long now = field.value().value().id();
            Long before = first.put(field.value().name(), now);
            if (before != null
                    && before != now
                    && new StaticFieldWarnings(field.reading(), reach).mayBeChangedByProgram()) {
                warn.accept(
                        "The initializer of " + Text.type(owner).replace('$', '.') + " reads `" + Text.member(used)
                                + "`, which has changed since tasks could first use that class. The plain loop would run it once, but"
                                + " each process runs it when it first needs it. Use the class in the program before the first job.");
            }
        }
    }
}
