package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.closure.StaticFieldEncoder.EncodedField;
import dev.dopar.internal.closure.StaticFieldReading;
import dev.dopar.internal.closure.StaticVariable;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.compare.Fingerprinter;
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
    private static final Fingerprint UNCHANGED = new Fingerprint(0, 0);

    /** For each such class, what each field that it reads held at the last job. */
    private final Map<Class<?>, Map<String, Fingerprint>> firstValues = new WeakHashMap<>();

    synchronized void review(List<EncodedField> fields, ReachableCode reach, Consumer<String> warn) {

        Map<Class<?>, Boolean> isUninitialized = new HashMap<>();
        for (EncodedField field : fields) {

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
            Map<String, Fingerprint> first = firstValues.get(owner.getKey());
            if (first != null) {
                compare(owner.getKey(), first, reach, warn);
            }
            if (!owner.getValue()) {
                firstValues.remove(owner.getKey());
            }
        }
    }

    /** Reads the fields itself, since a job does not send those that only an initializer needs. */
    private static void compare(
            Class<?> owner, Map<String, Fingerprint> first, ReachableCode reach, Consumer<String> warn) {
        for (Field used : ReachableCode.usedByInitializerOf(owner)) {
            if (!used.trySetAccessible()) {
                continue;
            }
            boolean isReadable = StaticVariable.isInitialized(used);
            Object value = isReadable ? LostWriteDetector.callOrNull(() -> StaticVariable.get(used)) : null;
            boolean mayChange = new StaticFieldWarnings(new StaticFieldReading(used, Role.COPY, value), reach)
                    .mayBeChangedByProgram();
            Fingerprint now = isReadable && mayChange ? Fingerprinter.ofContent(value, owner) : UNCHANGED;
            Fingerprint before = first.put(used.toString(), now);
            if (mayChange && before != null && !before.equals(now)) {
                warn.accept(
                        "The initializer of " + Text.type(owner).replace('$', '.') + " uses `" + Text.member(used)
                                + "`, which has changed since tasks could first use that class. The plain loop would run it once, but"
                                + " each process runs it when it first needs it. Use the class in the program before the first job.");
            }
        }
    }
}
