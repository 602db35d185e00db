package dev.dopar.internal.ship;

import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.text.Text;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Notices a lookup that the trip would break: a set or map whose keys are compared by identity, while objects of the
 * keys' class also travel in another value, and so arrive as different objects.
 */
final class IdentityKeys {
    private final Set<Object> keyed = new HashSet<>();
    private final Map<Object, Integer> holders = new HashMap<>();
    private final Set<Object> inInputs = new HashSet<>();
    private final Consumer<String> warn;
    private boolean warned;

    IdentityKeys(Consumer<String> warn) {
        this.warn = warn;
    }

    void add(Blob blob) {
        keyed.addAll(blob.identityKeys());
        for (Object type : blob.types()) {
            holders.put(type, holders.getOrDefault(type, 0) + 1);
        }
        check();
    }

    void addInputs(Collection<Object> types) {
        if (!keyed.isEmpty()) {
            inInputs.addAll(types);
            check();
        }
    }

    private void check() {
        for (Object type : keyed) {
            if (!warned && (inInputs.contains(type) || holders.getOrDefault(type, 0) > 1)) {
                warned = true;
                String name = Text.type((Class<?>) type);
                warn.accept("A set or map in this job is keyed by " + name
                        + ", which has no equals and hashCode. Inputs,"
                        + " static fields and exports are each copied apart, so a " + name + " from one is not found in"
                        + " another. Give the class those methods, or key by an id.");
            }
        }
    }
}
