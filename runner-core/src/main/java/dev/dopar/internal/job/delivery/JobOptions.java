package dev.dopar.internal.job.delivery;

import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.report.JobReport;
import java.nio.file.Path;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A job's settings. A job copies them before it changes one, so an instance that has been shared never changes. */
public final class JobOptions {
    /** What a task's failure does to the job. */
    public enum OnError {
        STOP,
        SKIP,
        KEEP
    }

    /** When a task's output is shown. */
    public enum Output {
        /** After the output of the tasks before it. */
        IN_TURN,
        /** At once, in whole lines that name the task. */
        LIVE,
        /** At once, as it was written. */
        AS_IT_COMES
    }

    public Map<Class<?>, Set<String>> excluded = Map.of();
    public boolean unordered;
    public OnError onError = OnError.STOP;
    public AttemptPolicy policy = AttemptPolicy.DEFAULT;
    public OptionalLong seed = OptionalLong.empty();

    /** The number of inputs in a chunk, or 0 to size chunks automatically. */
    public int chunkSize;

    public Output output = Output.IN_TURN;
    public @Nullable Consumer<TaskOutputLine> logSink;
    public boolean progressBar;
    public @Nullable Consumer<ProgressSnapshot> progressListener;
    public @Nullable Path checkpoint;
    public boolean acceptChangedTask;

    /** How many of the first tasks also run as a plain loop. */
    public int crossCheck;

    public @Nullable Path reportFile;

    /** A report that {@code dopar batch} has created, which is used instead of {@link #reportFile}. */
    public @Nullable JobReport batchReport;

    /** Whether results may be merged on workers, so that a report has no row for each. */
    public boolean merges;

    public JobOptions copy() {
        JobOptions copy = new JobOptions();
        copy.excluded = excluded;
        copy.unordered = unordered;
        copy.onError = onError;
        copy.policy = policy;
        copy.seed = seed;
        copy.chunkSize = chunkSize;
        copy.output = output;
        copy.logSink = logSink;
        copy.progressBar = progressBar;
        copy.progressListener = progressListener;
        copy.checkpoint = checkpoint;
        copy.acceptChangedTask = acceptChangedTask;
        copy.crossCheck = crossCheck;
        copy.reportFile = reportFile;
        copy.batchReport = batchReport;
        copy.merges = merges;
        return copy;
    }

    /** Returns whether each task is timed and delivered individually. */
    public boolean deliversIndividually() {
        return keepsOutput() || checkpoint != null;
    }

    /** Returns whether the end of each task's output is kept as data, for an outcome, a cross-check or a report. */
    public boolean keepsOutput() {
        return onError == OnError.KEEP || crossCheck > 0 || (reportFile != null && !merges);
    }

    /** Returns whether workers should send each result at once, so that a later task's crash cannot lose it. */
    boolean wantsResultsPromptly() {
        return onError == OnError.KEEP || crossCheck > 0 || checkpoint != null;
    }
}
