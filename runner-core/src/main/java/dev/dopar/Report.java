package dev.dopar;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.util.FailureGroups;
import dev.dopar.internal.util.Text;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The outcomes of all of a job's tasks, as {@link Job#failsafe()} returns them. Immutable.
 *
 * @param <T> the input
 * @param <R> the result
 */
public final class Report<T extends @Nullable Object, R extends @Nullable Object> {
    private final List<Outcome<T, R>> outcomes;

    Report(List<Outcome<T, R>> outcomes) {
        this.outcomes = outcomes;
    }

    /** {@return one outcome for each input, in the job's order} */
    public List<Outcome<T, R>> outcomes() {
        return outcomes;
    }

    /** {@return the results of the tasks that succeeded} */
    public List<R> values() {
        return outcomes.stream().filter(Outcome::ok).map(Outcome::value).toList();
    }

    /** {@return the outcomes of the tasks that failed} */
    public List<Outcome<T, R>> failures() {
        return outcomes.stream().filter(outcome -> !outcome.ok()).toList();
    }

    /** {@return the totals, then the failures grouped by cause, with counts and sample inputs} */
    @Override
    public String toString() {
        FailureGroups causes = new FailureGroups();
        for (Outcome<T, R> failure : failures()) {
            causes.add(
                    requireNonNull(failure.error()).summary(),
                    "task " + failure.index() + " (input " + Text.value(failure.input()) + ")");
        }
        return Text.count(outcomes.size(), "task") + ": " + Text.number(outcomes.size() - causes.count())
                + " succeeded, " + Text.number(causes.count()) + " failed" + causes;
    }
}
