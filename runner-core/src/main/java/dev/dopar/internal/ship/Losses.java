package dev.dopar.internal.ship;

import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.Reach;
import dev.dopar.internal.codec.Loss;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Tells the user of those {@link Loss}es that can matter to a job. */
public final class Losses {
    private final StaticWalk walk;
    private final Consumer<String> warn;

    /** Those that matter only if a library comes to need what it lacks, in which case a task fails. */
    private final Set<String> ifATaskFails = new LinkedHashSet<>();

    Losses(StaticWalk walk, Consumer<String> warn) {
        this.walk = walk;
        this.warn = warn;
    }

    /** For values on their way to tasks. */
    public synchronized void sent(List<Loss> losses) {
        for (int i = 0; i < losses.size(); i++) {
            Loss loss = losses.get(i);
            Reach reach = walk.reach();
            boolean users = ClassOrigin.isUsers(loss.owner(), reach.anchor());
            boolean matters = switch (loss.kind()) {
                case EMPTY -> !users || reach.reads(loss.field());
                case DEEP -> users && reach.reads(loss.field());
                case REFILLED -> false;
                case STALE_HASH -> users;
                case STALE_TABLE -> true;
                case READ_ONLY -> reach.typesWritten().contains(loss.owner().getName());
            };
            if (matters) {
                warn.accept(textOf(loss));
            } else if (loss.kind() == Loss.Kind.DEEP) {
                ifATaskFails.add(textOf(loss));
            }
        }
    }

    /** The warnings for results, with which the program may do anything. */
    public static List<String> inResults(List<Loss> losses, Class<?> anchor) {
        List<String> warnings = new ArrayList<>(0);
        for (Loss loss : losses) {
            boolean inLibrary = loss.kind() == Loss.Kind.DEEP || loss.kind() == Loss.Kind.STALE_HASH;
            if (loss.kind() != Loss.Kind.REFILLED && (!inLibrary || ClassOrigin.isUsers(loss.owner(), anchor))) {
                warnings.add("In a result: " + loss.text());
            }
        }
        return warnings;
    }

    /** A task has met a null. */
    public synchronized void explainFailure() {
        ifATaskFails.forEach(warn);
    }

    private static String textOf(Loss loss) {
        boolean isField = loss.kind() == Loss.Kind.EMPTY || loss.kind() == Loss.Kind.DEEP;
        return loss.text() + (isField ? " Create it where it is used, or send plain data in its place." : "");
    }
}
