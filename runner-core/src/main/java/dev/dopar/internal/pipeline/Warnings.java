package dev.dopar.internal.pipeline;

import dev.dopar.internal.log.Logged;
import dev.dopar.internal.log.Replay;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.report.JobReport;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Shows dopar's own warnings about one run of a job, once for each key. Calling thread only. */
public final class Warnings implements Consumer<String> {
    private final @Nullable Consumer<TaskLine> sink;
    private final @Nullable JobReport report;
    private final Set<String> shown = new HashSet<>();

    public Warnings(Options options, @Nullable JobReport report) {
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
                Replay.warn(text);
            } else {
                sink.accept(new TaskLine(TaskLine.NO_TASK, 0, 0, Logged.warning(text), null));
            }
        }
    }
}
