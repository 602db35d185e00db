package dev.dopar.internal.value.codec;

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
        add("dev.dopar.internal.value.codec.ReferencePlaceholder", "codec.ShallowForm$Hole");
        add("dev.dopar.internal.value.graph.ThrowableSerializer$Described", "serial.Thrown$Described");

        // The task of a batch of commands.
        add("dev.dopar.internal.cli.batch.task.CommandTask$Part", "rowtask.CommandTask$Part");
        add("dev.dopar.internal.cli.batch.task.CommandTask$Streams", "rowtask.CommandTask$Streams");
        add("dev.dopar.internal.cli.batch.task.PathPart", "rowtask.PathPart");

        // What the API's objects hold, which a task may capture or return.
        add("dev.dopar.internal.task.SeededRandom", "exec.SeededRandom");
        add("dev.dopar.internal.job.JobEngine", "job.Engine");
        add("dev.dopar.internal.logging.OutputRecord", "log.Logged");
        add("dev.dopar.internal.logging.OutputRecord$Details", "log.Logged$Details");
        add("dev.dopar.internal.logging.OutputRecord$Pair", "log.Logged$Pair");
        add("dev.dopar.internal.logging.OutputRecord$Via", "log.Logged$Via");
        add("dev.dopar.internal.logging.TaskOutputLine", "log.TaskLine");
        add("dev.dopar.internal.job.loop.EndedTask", "loop.Ended");
        add("dev.dopar.internal.job.delivery.ProgressSnapshot", "pipeline.ProgressFigures");
        add("dev.dopar.internal.job.delivery.TaskCompletion", "pipeline.TaskEnd");
        add("dev.dopar.internal.job.delivery.TaskCompletion$Attempt", "pipeline.TaskEnd$Attempt");
        add("dev.dopar.internal.protocol.TaskFailure", "wire.Failure");
        add("dev.dopar.internal.protocol.TaskFailure$Kind", "wire.Failure$Kind");

        CURRENT_BY_STORED.put(HOLE_IN_VERSION_1, ReferencePlaceholder.class.getName());
    }

    private StoredNames() {}

    /** Returns the name to store for a class, which for any class outside the table is its own. */
    public static String of(Class<?> type) {
        return translate(type.getName(), STORED_BY_CURRENT);
    }

    /** Returns the name that format version 1 stored for a class. */
    public static String inVersion1(Class<?> type) {
        return type == ReferencePlaceholder.class ? HOLE_IN_VERSION_1 : of(type);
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
