package dev.dopar.internal.checkpoint;

import dev.dopar.internal.value.compare.Fingerprint;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The fingerprints of what a job's results depend on besides their inputs. A part's name is fit for a message up to its first
 * line break. After that, a static field's part has the name of the field's class and its own.
 */
public record TaskParts(Map<String, Fingerprint> byName) {
    public static final TaskParts NONE = new TaskParts(Map.of());
    public static final String STATIC_FIELD = "the static field ";

    /** Ends the name of a part that may differ in an unchanged job, as a library's caches do. A change in it only draws a warning. */
    public static final String ONLY_WARNS = "\nonly warns";

    /** This part holds the JDK's version and is never compared. Release 0.1 did not record it. */
    public static final String JDK = "the JDK";

    /** Stands for a static field that no task has used, in a class that was not initialized. */
    public static final Fingerprint UNUSED = new Fingerprint(0, 0);

    /** Returns the version of the JDK that recorded these parts, or 0 if that is unknown. */
    long jdk() {
        return byName.getOrDefault(JDK, UNUSED).low();
    }

    /** Returns these parts and those of the others that are new or now used. Returns this object if there are none. */
    public TaskParts with(TaskParts others) {
        if (others.byName.isEmpty()) {
            return this;
        }
        Map<String, Fingerprint> all = new TreeMap<>(byName);
        others.byName.forEach(
                (name, part) -> all.merge(name, part, (known, fresh) -> known.equals(UNUSED) ? fresh : known));
        return all.equals(byName) ? this : new TaskParts(all);
    }

    /** Names the parts that differ. A static field that the recorded tasks have not used cannot have affected them. */
    Set<String> changesIn(TaskParts present, boolean ofWarnings) {
        Set<String> names = new HashSet<>(byName.keySet());
        names.addAll(present.byName.keySet());
        Set<String> changed = new TreeSet<>();
        for (String name : names) {
            Fingerprint recorded = byName.getOrDefault(name, UNUSED);
            boolean counts = name.startsWith(STATIC_FIELD) ? !recorded.equals(UNUSED) : !name.equals(JDK);
            if (counts && name.endsWith(ONLY_WARNS) == ofWarnings && !recorded.equals(present.byName.get(name))) {
                changed.add(name.lines().findFirst().orElse(name));
            }
        }
        return changed;
    }
}
