package dev.dopar.internal.worker;

import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.log.LogLevels;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.serial.Thrown;
import dev.dopar.internal.wire.Message;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.event.KeyValuePair;
import org.slf4j.event.Level;
import org.slf4j.event.LoggingEvent;
import org.slf4j.helpers.FormattingTuple;
import org.slf4j.helpers.LegacyAbstractLogger;
import org.slf4j.helpers.MessageFormatter;
import org.slf4j.spi.LoggingEventAware;

/** Records what the coordinator's logger of the same name would take. A level that is off costs one comparison. */
final class CaptureLogger extends LegacyAbstractLogger implements LoggingEventAware {
    private static final long serialVersionUID = 1;

    /** Holds the levels' number and not the levels, which would keep an old program's classes loaded. */
    private record Threshold(long levels, int level) {}

    private transient volatile Threshold threshold = new Threshold(0, 0);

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
                    event.getLevel(),
                    formatted.getMessage(),
                    Objects.requireNonNullElse(event.getMarkers(), List.of()),
                    pairs.stream().map(LogCodec::plain).toList(),
                    event.getThrowable() == null ? formatted.getThrowable() : event.getThrowable());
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
        record(level, message, marker == null ? List.of() : List.of(marker), List.of(), thrown);
    }

    @Override
    protected @Nullable String getFullyQualifiedCallerName() {
        return null;
    }

    private void record(
            Level level,
            @Nullable String message,
            List<Marker> markers,
            List<KeyValuePair> pairs,
            @Nullable Throwable thrown) {
        Map<String, String> mdc = Mdc.current();
        Logged.Details details = mdc.isEmpty() && markers.isEmpty() && pairs.isEmpty() && thrown == null
                ? Logged.Details.NONE
                : new Logged.Details(
                        mdc,
                        markers,
                        pairs,
                        thrown == null ? Message.NO_BODY : Thrown.encode(thrown, Capture.loaders()),
                        "");
        Capture.record(Logged.call(Logged.Via.SLF4J, name, level.toInt(), String.valueOf(message), details));
    }

    private boolean takes(Level level) {
        Levels levels = Levels.current();
        Threshold known = threshold;
        if (known.levels() != levels.number) {
            known = new Threshold(levels.number, levels.threshold(LogLevels.SLF4J + name, Level.INFO.toInt()));
            threshold = known;
        }
        return level.toInt() >= known.level();
    }
}
