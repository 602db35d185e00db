package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.value.codec.LostState;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Warns when a copied value lacks state (a {@link LostState}) in a way that can matter to the job. */
public final class LostStateWarnings {

    /** Warnings that matter only if a library needs the missing state, so they are shown only if a task fails. */
    private final Set<String> deferredWarnings = new LinkedHashSet<>();

    /** Warns of the relevant losses in values that are being sent to tasks. */
    void checkSent(List<LostState> losses, ReachableCode reach, Consumer<String> warn) {
        for (int i = 0; i < losses.size(); i++) {
            LostState loss = losses.get(i);

            boolean users = ClassOrigin.isUserClass(loss.owner(), reach.userClass());
            boolean matters = switch (loss.kind()) {
                case EMPTY -> !users || reach.reads(loss.field());
                case DEEP -> users && reach.reads(loss.field());
                case REFILLED -> false;
                case STALE_HASH -> users;
                case STALE_TABLE -> true;
                case READ_ONLY ->
                    TaskIntent.of(reach).typesWritten.contains(loss.owner().getName());
            };
            if (matters) {
                warn.accept(textOf(loss));
            } else if (loss.kind() == LostState.Kind.DEEP) {
                deferredWarnings.add(textOf(loss));
            }
        }
    }

    /** Returns the warnings for losses in results. The program may do anything with a result, so more losses matter. */
    public static List<String> inResults(List<LostState> losses, Class<?> userClass) {
        List<String> warnings = new ArrayList<>(0);
        for (LostState loss : losses) {
            boolean inLibrary = loss.kind() == LostState.Kind.DEEP || loss.kind() == LostState.Kind.STALE_HASH;
            if (loss.kind() != LostState.Kind.REFILLED
                    && (!inLibrary || ClassOrigin.isUserClass(loss.owner(), userClass))) {
                warnings.add("In a result: " + loss.text());
            }
        }
        return warnings;
    }

    /** Shows the deferred warnings. Call when a task has failed with a {@link NullPointerException}. */
    void showDeferred(Consumer<String> warn) {
        deferredWarnings.forEach(warn);
    }

    private static String textOf(LostState loss) {
        boolean isField = loss.kind() == LostState.Kind.EMPTY || loss.kind() == LostState.Kind.DEEP;
        return loss.text() + (isField ? " Create it where it is used, or send plain data in its place." : "");
    }
}
