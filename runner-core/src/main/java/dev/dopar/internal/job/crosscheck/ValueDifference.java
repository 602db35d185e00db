package dev.dopar.internal.job.crosscheck;

import dev.dopar.internal.value.compare.ValueComparison.Step;
import dev.dopar.internal.warning.LooseComparison;
import java.lang.reflect.Array;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The first place where two values differ in content, whether or not their classes implement {@code equals}.
 *
 * @param path how source code would get there, such as {@code .lines[2].price}, or "" for the values themselves
 */
record ValueDifference(
        String path, @Nullable Object left, @Nullable Object right) {
    private static final int SHOWN_STEPS = 20;

    /** Returns the first difference, or null if the values hold the same. */
    static @Nullable ValueDifference between(@Nullable Object left, @Nullable Object right) {
        Step step = new LooseComparison().firstDifference(left, right);
        return step == null ? null : describe(step);
    }

    private static ValueDifference describe(Step last) {
        Deque<String> steps = new ArrayDeque<>();
        for (Step step = last; step != null && step.owner() != null; step = step.parent()) {
            String name = step.owner().nameOf(step.part());
            if (steps.size() == SHOWN_STEPS) {
                steps.addFirst("..");
                break;
            } else if (!name.isEmpty()) {
                steps.addFirst(name.startsWith("[") ? name : "." + name);
            }
        }
        String path = String.join("", steps);
        Object left = last.copy();
        Object right = last.original();
        if (left != null && right != null && left.getClass().isArray() && left.getClass() == right.getClass()) {
            for (int i = 0; Array.getLength(left) == Array.getLength(right) && i < Array.getLength(left); i++) {
                if (!Objects.equals(Array.get(left, i), Array.get(right, i))) {
                    return new ValueDifference(path + "[" + i + "]", Array.get(left, i), Array.get(right, i));
                }
            }
        }
        return new ValueDifference(path, left, right);
    }
}
