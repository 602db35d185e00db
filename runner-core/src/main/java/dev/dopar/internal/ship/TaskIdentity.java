package dev.dopar.internal.ship;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.serial.Fingerprint;
import dev.dopar.internal.serial.Unshippable;
import dev.dopar.internal.serial.Weighing;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.StaticValue;
import java.lang.reflect.Field;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What a checkpoint's results depend on, beside their inputs. */
public final class TaskIdentity {
    private TaskIdentity() {}

    /** By a name fit for a message. It is the same on every back end. */
    public static Map<String, Fingerprint> of(Cargo cargo, Shipper.Packed packed, OptionalLong seed, Loaders loaders) {
        Map<String, Fingerprint> parts = new TreeMap<>();
        List<Object> types = Shipper.typesIn(packed.scopes());
        types.addAll(requireNonNull(packed.task()).types());
        JobStatics reached = new JobStatics(null, cargo, warning -> {}).include(types);
        Set<Field> listed = new HashSet<>();
        for (int before = -1; before < listed.size(); ) {
            before = listed.size();
            for (Map.Entry<Field, @Nullable Object> field : reached.readings().entrySet()) {
                try {
                    if (listed.add(field.getKey()) && !(field.getValue() instanceof RandomGenerator)) {
                        reached.include(Weighing.of(field.getValue(), loaders).types());
                        parts.put(
                                "the static field " + StaticValue.nameOf(field.getKey()),
                                Fingerprint.of(field.getValue()));
                    }
                } catch (Unshippable e) {
                    // Workers use their own.
                }
            }
        }
        parts.put("its code", Fingerprint.of(reached.reach().codeHash()));
        parts.put("the values that it captures", Fingerprint.of(Captures.values(cargo.task())));
        for (JobPlan.Scope scope : packed.scopes()) {
            scope.values()
                    .forEach((name, blob) ->
                            parts.putIfAbsent("the export " + name, Fingerprint.of(blob.read(loaders))));
        }
        seed.ifPresent(value -> parts.put("its seed", Fingerprint.of(value)));
        return parts;
    }
}
