package dev.dopar.internal.loop;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Daemons;
import dev.dopar.internal.backend.OutputFile;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Builtin;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.pipeline.Options;
import dev.dopar.internal.pipeline.TaskEnd;
import dev.dopar.internal.report.Heading;
import dev.dopar.internal.report.JobReport;
import dev.dopar.internal.report.Row;
import dev.dopar.internal.serial.Thrown;
import dev.dopar.internal.text.Stacks;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.Failure;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Tells a {@link JobReport} what the calling thread does with a run. Calling thread only, but for {@link #finish}. */
public final class Reporting {
    private static final long FREE_NANOS = 200_000_000;
    private static final int TIME_SHARE = 100;

    final JobReport report;

    private final long start = System.nanoTime();
    private long wordingNanos;

    /** Null if the report is a batch's, which lists its own rows and ends the report itself. */
    private final @Nullable Thread atExit;

    private Reporting(JobReport report, @Nullable Thread atExit) {
        this.report = report;
        this.atExit = atExit;
    }

    /** Null if the job has no report. */
    public static @Nullable Reporting of(Options options, Object task) {
        Path file = options.reportFile;
        if (file == null) {
            return options.batchReport == null ? null : new Reporting(options.batchReport, null);
        } else if (options.checkpoint != null && OutputFile.isSame(file, options.checkpoint)) {
            throw new IllegalArgumentException(
                    "The report and the checkpoint are both " + file + ". Choose another name.");
        }
        JobReport report = open(file, Captures.location(task));
        return new Reporting(
                report,
                new Daemons("last-report")
                        .newThread(() -> report.finish("The program exited before the job had ended.")));
    }

    /** Throws {@link IllegalArgumentException} if the file could not be written. */
    public static JobReport open(Path file, String title) {
        try {
            return new JobReport(file, Heading.ofLoop(title));
        } catch (IOException e) {
            throw new IllegalArgumentException("Cannot write the report " + file + ": " + e.getMessage(), e);
        }
    }

    public JobReport report() {
        return report;
    }

    public void begin(int workers, Options options, String shipment) {
        report.begin(workers, options.policy, options.crossCheck > 0, shipment);
        try {
            if (atExit != null) {
                Runtime.getRuntime().addShutdownHook(atExit);
            }
        } catch (IllegalStateException e) {
            // The job runs in a shutdown hook.
        }
    }

    /** Inputs are put in words here, since no other thread may call the user's {@code toString}. */
    @Nullable
    Object shown(@Nullable Object input) {
        if (input instanceof Prepared prepared) {
            return prepared.source();
        }
        return input instanceof Number && Builtin.isSimple(input) ? input : words(input);
    }

    /** Only the class, while {@code toString} has taken more than its share of the job's time. */
    private String words(@Nullable Object value) {
        if (Builtin.isSimple(value)) {
            return Text.value(value);
        }
        long now = System.nanoTime();
        if (wordingNanos > FREE_NANOS + (now - start) / TIME_SHARE) {
            return "a " + Text.type(requireNonNull(value).getClass());
        }
        String words = Text.value(value);
        wordingNanos += System.nanoTime() - now;
        return words;
    }

    void ended(TaskEnd task, Loaders loaders) {
        Failure failure = task.failure();
        if (atExit != null) {
            TaskEnd.Attempt attempt = task.attempt();
            report.add(new Row(
                    task.index(),
                    failure == null ? Row.Status.OK : Row.Status.FAILED,
                    new Row.Attempt(
                            attempt.number(), attempt.worker(), attempt.started(), attempt.nanos(), task.restored()),
                    () -> new Row.Texts(
                            List.of(String.valueOf(report.inputAt(task.index()))),
                            failure == null ? words(task.value()) : "",
                            failure == null ? "" : failure.summary(),
                            logOf(task),
                            failure == null || failure.thrown().length == 0
                                    ? null
                                    : Stacks.withoutOurFrames(Thrown.decode(failure.thrown(), loaders)))));
        }
    }

    void finish(String why) {
        if (atExit != null) {
            report.finish(why);
            try {
                Runtime.getRuntime().removeShutdownHook(atExit);
            } catch (IllegalStateException e) {
                // The hook finds the report finished.
            }
        }
    }

    private static String logOf(TaskEnd task) {
        StringJoiner log = new StringJoiner("\n");
        for (TaskLine line : task.logs()) {
            log.add((task.attempt().number() > 1 ? "[attempt " + line.attempt() + "] " : "")
                    + line.logged().summary());
            if (line.thrown() != null) {
                log.add(Stacks.textOf(line.thrown()));
            }
        }
        return log.toString();
    }
}
