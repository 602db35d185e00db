package dev.dopar.internal.codec;

import java.util.HashMap;
import java.util.Map;

/**
 * The names under which checkpoints store dopar's internal classes. A checkpoint holds the class names of its results,
 * and its fingerprints are taken over the class names of inputs and captures. So a class in this table may be moved or
 * renamed, but it keeps its stored name for ever.
 */
public final class StoredNames {
    private static final String INTERNAL = "dev.dopar.internal.";

    /** The one class that format version 1 stored under another name than version 2 does. */
    private static final String HOLE_IN_VERSION_1 = INTERNAL + "serial.ShallowForm$Hole";

    private static final Map<String, String> STORED_BY_CURRENT = new HashMap<>();
    private static final Map<String, String> CURRENT_BY_STORED = new HashMap<>();

    // Each row has today's name, then the stored one. They are text, since some of the classes are in other modules.
    static {
        // Parts of values.
        add("dev.dopar.internal.codec.Hole", "codec.ShallowForm$Hole");
        add("dev.dopar.internal.serial.Thrown$Described", "serial.Thrown$Described");

        // The task of a batch of commands.
        add("dev.dopar.internal.rowtask.CommandTask$Part", "rowtask.CommandTask$Part");
        add("dev.dopar.internal.rowtask.CommandTask$Streams", "rowtask.CommandTask$Streams");
        add("dev.dopar.internal.rowtask.PathPart", "rowtask.PathPart");

        // What the API's objects hold, which a task may capture or return.
        add("dev.dopar.internal.exec.SeededRandom", "exec.SeededRandom");
        add("dev.dopar.internal.job.Engine", "job.Engine");
        add("dev.dopar.internal.log.Logged", "log.Logged");
        add("dev.dopar.internal.log.Logged$Details", "log.Logged$Details");
        add("dev.dopar.internal.log.Logged$Pair", "log.Logged$Pair");
        add("dev.dopar.internal.log.Logged$Via", "log.Logged$Via");
        add("dev.dopar.internal.log.TaskLine", "log.TaskLine");
        add("dev.dopar.internal.loop.Ended", "loop.Ended");
        add("dev.dopar.internal.pipeline.ProgressFigures", "pipeline.ProgressFigures");
        add("dev.dopar.internal.pipeline.TaskEnd", "pipeline.TaskEnd");
        add("dev.dopar.internal.pipeline.TaskEnd$Attempt", "pipeline.TaskEnd$Attempt");
        add("dev.dopar.internal.wire.Failure", "wire.Failure");
        add("dev.dopar.internal.wire.Failure$Kind", "wire.Failure$Kind");

        CURRENT_BY_STORED.put(HOLE_IN_VERSION_1, Hole.class.getName());
    }

    private StoredNames() {}

    /** Returns the name to store for a class, which for any class outside the table is its own. */
    public static String of(Class<?> type) {
        return translate(type.getName(), STORED_BY_CURRENT);
    }

    /** Returns the name that format version 1 stored for a class. */
    public static String inVersion1(Class<?> type) {
        return type == Hole.class ? HOLE_IN_VERSION_1 : of(type);
    }

    /** Returns today's name of the class that a checkpoint of any version calls {@code stored}. */
    public static String currentName(String stored) {
        return translate(stored, CURRENT_BY_STORED);
    }

    private static void add(String current, String stored) {
        STORED_BY_CURRENT.put(current, INTERNAL + stored);
        CURRENT_BY_STORED.put(INTERNAL + stored, current);
    }

    private static String translate(String name, Map<String, String> table) {
        if (!name.endsWith(";")) {
            return table.getOrDefault(name, name);
        }
        // An array's name has the form "[[Lpackage.Element;".
        int element = name.indexOf('L') + 1;
        return name.substring(0, element) + translate(name.substring(element, name.length() - 1), table) + ";";
    }
}
