package dev.dopar.internal.protocol;

import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** On a worker, the {@link JvmDefaults} that one program's set-ups have changed. Each lasts until the program changes it. */
public final class SetUpDefaults {
    private record Change(
            @Nullable String inProgram, @Nullable String value) {}

    private final Map<String, Change> changes = new ConcurrentHashMap<>();

    /** Applies the program's defaults with these changes. */
    public void apply(JvmDefaults program) {
        JvmDefaults all = program;
        for (Iterator<Map.Entry<String, Change>> each = changes.entrySet().iterator(); each.hasNext(); ) {
            Map.Entry<String, Change> change = each.next();
            if (Objects.equals(program.get(change.getKey()), change.getValue().inProgram)) {
                all = all.with(change.getKey(), change.getValue().value);
            } else {
                each.remove();
            }
        }
        all.apply();
    }

    /** Notes what the set-up that has just run has changed. */
    public void afterSetUp(JvmDefaults program) {
        for (Map.Entry<String, @Nullable String> change :
                JvmDefaults.changes(true).entrySet()) {
            changes.put(change.getKey(), new Change(program.get(change.getKey()), change.getValue()));
        }
    }
}
