package dev.dopar.internal.warning;

import dev.dopar.internal.closure.StaticFieldEncoder.EncodedField;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.ObjectState;
import java.lang.reflect.Field;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Warns when reading a lazy input changes a static field that tasks use, since they get its value from before. */
final class InputSideEffects {
    private InputSideEffects() {}

    /** Takes a snapshot of each field, and returns the check to run when inputs have been read. */
    static Runnable watch(List<EncodedField> fields, MutationRules rules, Consumer<String> warn) {
        Map<Field, MutationSnapshot> before = new LinkedHashMap<>();
        for (EncodedField sent : fields) {
            Object value = sent.reading().value();
            if (sent.value().hasValue() && value != null && !ObjectState.isPlain(value)) {
                MutationSnapshot snapshot =
                        LostWriteDetector.callOrNull(() -> new MutationSnapshot(value, rules, false, null));
                if (snapshot != null) {
                    before.put(sent.reading().field(), snapshot);
                }
            }
        }
        return () -> before.forEach((field, snapshot) -> {
            MutationSnapshot.Change change = LostWriteDetector.callOrNull(snapshot::findChange);
            if (change != null && !change.random()) {
                warn.accept("Reading the input changes the static field `" + Text.member(field)
                        + "`, but tasks get the value that it"
                        + " had when the job started. Collect the inputs in a list first.");
            }
        });
    }
}
