package dev.dopar.internal.job.loop;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.job.delivery.TaskCompletion;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.report.JobReport;
import dev.dopar.internal.report.ReportLabels;
import dev.dopar.internal.report.ReportRow;
import dev.dopar.internal.util.AtomicOutputFile;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.StackTraces;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Connects a loop's run to its {@link JobReport}: describes inputs and results, adds rows, and finishes the report,
 * even if the program exits first. Calling thread only, except for {@link #finish}.
 */
public final class ReportUpdater {
    private static final long FREE_NANOS = 200_000_000;
    private static final int TIME_SHARE = 100;

    final JobReport report;

    private final long start = System.nanoTime();
    private long toStringNanos;

    /** The shutdown hook. Null for a batch, which adds its own rows and finishes the report itself. */
    private final @Nullable Thread shutdownHook;

    private ReportUpdater(JobReport report, @Nullable Thread atExit) {
        this.report = report;
        this.shutdownHook = atExit;
    }

    /** Returns an updater, or null if the job has no report. */
    public static @Nullable ReportUpdater of(JobOptions options, Object task) {
        Path file = options.reportFile;
        if (file == null) {
            return options.batchReport == null ? null : new ReportUpdater(options.batchReport, null);
        } else if (options.checkpoint != null && AtomicOutputFile.isSame(file, options.checkpoint)) {
            throw new IllegalArgumentException(
                    "The report and the checkpoint are both " + file + ". Choose another name.");
        }
        JobReport report = open(file, CapturedVariables.location(task));
        return new ReportUpdater(
                report,
                new DaemonThreads("last-report")
                        .newThread(() -> report.finish("The program exited before the job had ended.")));
    }

    /** Creates a loop's report. Throws {@link IllegalArgumentException} if the file cannot be written. */
    public static JobReport open(Path file, String title) {
        try {
            return new JobReport(file, ReportLabels.ofLoop(title));
        } catch (IOException e) {
            throw new IllegalArgumentException("Cannot write the report " + file + ": " + e.getMessage(), e);
        }
    }

    public JobReport report() {
        return report;
    }

    public void begin(int workers, JobOptions options, String manifestText) {
        report.begin(workers, options.policy, options.crossCheck > 0, manifestText);
        try {
            if (shutdownHook != null) {
                Runtime.getRuntime().addShutdownHook(shutdownHook);
            }
        } catch (IllegalStateException e) {
            // The JVM is already shutting down, as when the job runs in a shutdown hook.
        }
    }

    /** Returns an input as the report shows it. No other thread may call the user's {@code toString}, so this does. */
    @Nullable
    Object shown(@Nullable Object input) {
        if (input instanceof PreparedInput prepared) {
            return prepared.source();
        }
        return input instanceof Number && BuiltinType.isSimple(input) ? input : describe(input);
    }

    /** Describes a value, but only by its class while {@code toString} has taken over its share of the job's time. */
    private String describe(@Nullable Object value) {
        if (BuiltinType.isSimple(value)) {
            return Text.value(value);
        }
        long now = System.nanoTime();
        if (toStringNanos > FREE_NANOS + (now - start) / TIME_SHARE) {
            return "a " + Text.type(requireNonNull(value).getClass());
        }
        String text = Text.value(value);
        toStringNanos += System.nanoTime() - now;
        return text;
    }

    void ended(TaskCompletion task, ClassLoaderIds loaders) {
        TaskFailure failure = task.failure();
        if (shutdownHook != null) {
            TaskCompletion.Attempt attempt = task.attempt();
            report.add(new ReportRow(
                    task.index(),
                    failure == null ? ReportRow.Status.OK : ReportRow.Status.FAILED,
                    new ReportRow.Attempt(
                            attempt.number(), attempt.worker(), attempt.started(), attempt.nanos(), task.restored()),
                    () -> new ReportRow.Texts(
                            List.of(String.valueOf(report.inputAt(task.index()))),
                            failure == null ? describe(task.value()) : "",
                            failure == null ? "" : failure.summary(),
                            logOf(task),
                            failure == null || failure.thrown().length == 0
                                    ? null
                                    : StackTraces.withoutOurFrames(
                                            ThrowableSerializer.decode(failure.thrown(), loaders)))));
        }
    }

    void finish(String why) {
        if (shutdownHook != null) {
            report.finish(why);
            try {
                Runtime.getRuntime().removeShutdownHook(shutdownHook);
            } catch (IllegalStateException e) {
                // The JVM is shutting down, and the hook will find the report already finished.
            }
        }
    }

    private static String logOf(TaskCompletion task) {
        StringJoiner log = new StringJoiner("\n");
        for (TaskOutputLine line : task.logs()) {
            log.add((task.attempt().number() > 1 ? "[attempt " + line.attempt() + "] " : "")
                    + line.logged().summary());
            if (line.thrown() != null) {
                log.add(StackTraces.textOf(line.thrown()));
            }
        }
        return log.toString();
    }
}
