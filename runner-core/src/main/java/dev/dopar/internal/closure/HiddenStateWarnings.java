package dev.dopar.internal.closure;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.MockDetector;
import dev.dopar.internal.bytecode.ModuleAccessMessages;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Warns of state that a task may depend on but that workers do not get: static fields in closed modules, static fields
 * that dynamic calls hide, and mocked static methods.
 */
final class HiddenStateWarnings {
    private static final int NAMED = 3;

    private HiddenStateWarnings() {}

    static void warnOf(ReachableCode reach, Closure closure, List<String> warnings) {
        for (Field field : reach.statics()) {
            Class<?> owner = field.getDeclaringClass();
            if (!ModuleAccessMessages.isOpen(owner)
                    && !closure.excludes(field)
                    && reach.staticFieldUsage().touches(field)
                    && !field.isEnumConstant()) {
                warnings.add("The static field `" + Text.member(field) + "` is not sent, since it "
                        + ModuleAccessMessages.whyClosed(owner) + ". " + ModuleAccessMessages.howToOpen(owner));
            }
        }
        UnsendableException mocked = staticMockIn(reach);
        if (mocked != null) {
            warnings.add("The task at " + CapturedVariables.location(closure.task()) + " runs the real methods. "
                    + mocked.problem() + " " + mocked.fix());
        }
        List<String> hidden = reach.dynamicCall().isEmpty()
                ? List.of()
                : reach.staticFieldUsage().hiddenStatics().stream()
                        .filter(field -> !closure.excludes(field))
                        .map(field -> "`" + Text.member(field) + "`")
                        .toList();
        if (!hidden.isEmpty()) {
            warnings.add("The task at " + CapturedVariables.location(closure.task()) + " calls " + reach.dynamicCall()
                    + ", which hides what static fields it reads. The program sets "
                    + String.join(", ", hidden.subList(0, Math.min(NAMED, hidden.size())))
                    + (hidden.size() > NAMED ? " and more" : "") + ", which workers do not get."
                    + " Read the field in the task itself, or accept this with noExport.");
        }
    }

    /** Returns an exception if the task calls a class whose static methods this thread has mocked, or else null. */
    static @Nullable UnsendableException staticMockIn(ReachableCode reach) {
        for (Class<?> callee : MockDetector.areInUse() ? reach.staticCallees() : Set.<Class<?>>of()) {
            if (MockDetector.isMock(callee)) {
                return new UnsendableException(
                        "calls " + Text.type(callee) + ", whose static methods Mockito has mocked only in this thread",
                        "Call mockStatic inside the task, or give the task the value that the stub returns.",
                        null);
            }
        }
        return null;
    }
}
