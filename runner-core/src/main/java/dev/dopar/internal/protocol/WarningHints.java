package dev.dopar.internal.protocol;

import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What the program has guessed about a task's code, for the worker's warnings. It never affects a value. Fields are named
 * as in {@link StaticFieldValue}.
 *
 * @param typesWritten the classes whose objects the code seems to mutate
 * @param watches for each static field that is checked for lost writes, which changes count
 * @param settings for each library's setting that the program may have changed, its state and the code that sets it
 * @param warnings what the program has found on answering the worker, for the worker to show
 */
public record WarningHints(
        Set<String> typesWritten, Map<String, String> watches, Map<String, String> settings, List<String> warnings) {
    /** In the watches, this precedes the name of a field that the program may empty. */
    public static final String EMPTIED = "emptied ";

    public static final WarningHints NONE = new WarningHints(Set.of(), Map.of(), Map.of(), List.of());
}
