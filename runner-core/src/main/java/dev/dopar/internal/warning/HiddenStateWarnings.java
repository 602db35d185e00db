package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ModuleAccessMessages;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.closure.ClosureEncoder;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import java.lang.reflect.Field;
import java.util.List;

/**
 * Warns of state that a task may depend on but that workers do not get: static fields in closed modules, static fields
 * that dynamic calls hide, and mocked static methods.
 */
final class HiddenStateWarnings {
    private static final int NAMED = 3;

    private HiddenStateWarnings() {}

    static void warnOf(ReachableCode reach, Closure closure, List<String> warnings) {
        TaskIntent intent = TaskIntent.of(reach);
        for (Field field : reach.statics()) {
            Class<?> owner = field.getDeclaringClass();
            if (!ModuleAccessMessages.isOpen(owner)
                    && !closure.excludes(field)
                    && intent.usage().touches(field)
                    && !field.isEnumConstant()) {
                warnings.add("The static field `" + Text.member(field) + "` is not sent, since it "
                        + ModuleAccessMessages.whyClosed(owner) + ". " + ModuleAccessMessages.howToOpen(owner));
            }
        }
        UnsendableException mocked = ClosureEncoder.staticMockIn(reach);
        if (mocked != null) {
            warnings.add("The task at " + CapturedVariables.location(closure.task()) + " runs the real methods. "
                    + mocked.problem() + " " + mocked.fix());
        }
        List<String> hidden = intent.dynamicCall.isEmpty()
                ? List.of()
                : intent.usage().hiddenStatics().stream()
                        .filter(field -> !closure.excludes(field))
                        .map(field -> "`" + Text.member(field) + "`")
                        .toList();
        if (!hidden.isEmpty()) {
            warnings.add("The task at " + CapturedVariables.location(closure.task()) + " calls " + intent.dynamicCall
                    + ", which hides what static fields it reads. The program sets "
                    + String.join(", ", hidden.subList(0, Math.min(NAMED, hidden.size())))
                    + (hidden.size() > NAMED ? " and more" : "") + ", which workers do not get."
                    + " Read the field in the task itself, or accept this with noExport.");
        }
    }
}
