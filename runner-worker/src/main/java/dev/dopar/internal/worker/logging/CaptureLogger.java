package dev.dopar.internal.worker.logging;

import dev.dopar.internal.logging.CallerFrames;
import dev.dopar.internal.logging.LoggerSettings;
import dev.dopar.internal.logging.OutputRecord;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.event.KeyValuePair;
import org.slf4j.event.Level;
import org.slf4j.event.LoggingEvent;
import org.slf4j.helpers.FormattingTuple;
import org.slf4j.helpers.LegacyAbstractLogger;
import org.slf4j.helpers.MessageFormatter;
import org.slf4j.spi.LocationAwareLogger;
import org.slf4j.spi.LoggingEventAware;

/**
 * The worker's SLF4J logger. It records the calls that the program's logger of the same name would accept. A call at a
 * disabled level costs one comparison.
 */
final class CaptureLogger extends LegacyAbstractLogger implements LoggingEventAware, LocationAwareLogger {
    private static final long serialVersionUID = 1;

    /** A cached setting. It refers to its levels by id, so as not to keep an old program's classes loaded. */
    private record Setting(long levels, int value) {}

    private transient volatile Setting setting = new Setting(0, 0);

    CaptureLogger(String name) {
        this.name = name;
    }

    @Override
    public boolean isTraceEnabled() {
        return takes(Level.TRACE);
    }

    @Override
    public boolean isDebugEnabled() {
        return takes(Level.DEBUG);
    }

    @Override
    public boolean isInfoEnabled() {
        return takes(Level.INFO);
    }

    @Override
    public boolean isWarnEnabled() {
        return takes(Level.WARN);
    }

    @Override
    public boolean isErrorEnabled() {
        return takes(Level.ERROR);
    }

    @Override
    public void log(LoggingEvent event) {
        if (takes(event.getLevel())) {
            FormattingTuple formatted = event.getThrowable() == null
                    ? MessageFormatter.arrayFormat(event.getMessage(), event.getArgumentArray())
                    : MessageFormatter.arrayFormat(event.getMessage(), event.getArgumentArray(), event.getThrowable());
            List<KeyValuePair> pairs = Objects.requireNonNullElse(event.getKeyValuePairs(), List.of());
            record(
                    Objects.requireNonNullElse(event.getCallerBoundary(), CaptureLogger.class.getName()),
                    event.getLevel(),
                    formatted.getMessage(),
                    Objects.requireNonNullElse(event.getMarkers(), List.of()),
                    pairs.stream()
                            .map(pair -> OutputRecord.Pair.plain(pair.key, pair.value))
                            .toList(),
                    event.getThrowable() == null ? formatted.getThrowable() : event.getThrowable());
        }
    }

    /** Records a call from a bridge, which adapts another logging API to SLF4J. */
    @Override
    public void log(
            @Nullable Marker marker,
            String boundary,
            int level,
            String pattern,
            Object @Nullable [] arguments,
            @Nullable Throwable thrown) {
        if (takes(Level.intToLevel(level))) {
            FormattingTuple formatted = MessageFormatter.arrayFormat(pattern, arguments);
            record(
                    boundary,
                    Level.intToLevel(level),
                    formatted.getMessage(),
                    marker == null ? List.of() : List.of(marker),
                    List.of(),
                    thrown == null ? formatted.getThrowable() : thrown);
        }
    }

    @Override
    protected void handleNormalizedLoggingCall(
            Level level,
            @Nullable Marker marker,
            String pattern,
            Object @Nullable [] arguments,
            @Nullable Throwable thrown) {
        String message = MessageFormatter.basicArrayFormat(pattern, arguments);
        record(
                CaptureLogger.class.getName(),
                level,
                message,
                marker == null ? List.of() : List.of(marker),
                List.of(),
                thrown);
    }

    @Override
    protected @Nullable String getFullyQualifiedCallerName() {
        return null;
    }

    private void record(
            String boundary,
            Level level,
            @Nullable String message,
            List<Marker> markers,
            List<OutputRecord.Pair> pairs,
            @Nullable Throwable thrown) {
        OutputRecord.Details details =
                OutputCapture.details(thrown, LoggerSettings.wantsCaller(setting()) ? CallerFrames.of(boundary) : null);
        OutputCapture.record(OutputRecord.call(
                OutputRecord.Via.SLF4J,
                name,
                level.toInt(),
                String.valueOf(message),
                markers.isEmpty() && pairs.isEmpty() ? details : details.marked(markers, pairs)));
    }

    private boolean takes(Level level) {
        return level.toInt() >= LoggerSettings.thresholdIn(setting());
    }

    private int setting() {
        WorkerLogLevels levels = WorkerLogLevels.current();
        Setting known = setting;
        if (known.levels() != levels.number) {
            known = new Setting(levels.number, levels.setting(OutputRecord.Via.SLF4J, name));
            setting = known;
        }
        return known.value();
    }
}
