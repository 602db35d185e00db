package dev.dopar.internal.job.delivery;

import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.report.JobReport;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Shows dopar's own warnings about one run of a job, once for each key. Calling thread only. */
public final class JobWarnings implements Consumer<String> {
    private final @Nullable Consumer<TaskOutputLine> sink;
    private final @Nullable JobReport report;
    private final Set<String> shown = new HashSet<>();

    public JobWarnings(JobOptions options, @Nullable JobReport report) {
        this.report = report;
        this.sink = options.logSink;
    }

    @Override
    public void accept(String text) {
        warn(text, text);
    }

    public void warn(String key, String text) {
        if (shown.add(key)) {
            if (report != null) {
                report.warn(text);
            }
            if (sink == null) {
                OutputReplay.warn(text);
            } else {
                sink.accept(new TaskOutputLine(TaskOutputLine.NO_TASK, 0, 0, OutputRecord.warning(text), null));
            }
        }
    }
}
