package dev.dopar.internal.logging;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.event.Level;

/**
 * One write to a standard stream, or one call of a logger.
 *
 * @param time nanoseconds since the epoch
 * @param level on the scale of the API that was called; Log4j 2's are negated, so that higher is always more severe
 * @param raw the bytes, if a stream was given bytes and not text
 */
public record OutputRecord(
        Via via,
        long time,
        String thread,
        String logger,
        int level,
        String text,
        byte @Nullable [] raw,
        Details details) {

    /** The stream or logging API that was used. Checkpoints store the ordinal. */
    public enum Via {
        STDOUT,
        STDERR,
        SLF4J,
        JUL,
        LOG4J2,
        LOG4J1
    }

    /** A key-value pair of SLF4J 2. It has a class of its own because SLF4J 1.7 lacks one. */
    public record Pair(String key, @Nullable Object value) {
        /** Creates a pair. Numbers and booleans are kept for structured appenders, and all else becomes text. */
        public static Pair plain(String key, @Nullable Object value) {
            return new Pair(key, BuiltinType.isSimple(value) ? value : Text.safely(value));
        }
    }

    /**
     * The optional parts of a logger call.
     *
     * @param thrown the exception as {@link ThrowableSerializer} encodes it, or empty
     * @param caller where the logger was called, if the program prints that
     * @param nested what the task has pushed on Log4j's context stack
     * @param levelName a Log4j level's name, or ""
     */
    public record Details(
            Map<String, String> mdc,
            List<Marker> markers,
            List<Pair> pairs,
            byte[] thrown,
            @Nullable StackTraceElement caller,
            List<String> nested,
            String levelName) {
        public static final Details NONE =
                new Details(Map.of(), List.of(), List.of(), new byte[0], null, List.of(), "");

        public static Details of(
                Map<String, String> mdc,
                @Nullable Throwable thrown,
                @Nullable StackTraceElement caller,
                ClassLoaderIds loaders) {
            byte[] encoded = thrown == null ? NONE.thrown : ThrowableSerializer.encode(thrown, loaders);
            return new Details(mdc, List.of(), List.of(), encoded, caller, List.of(), "");
        }

        public Details marked(List<Marker> withMarkers, List<Pair> withPairs) {
            return new Details(mdc, withMarkers, withPairs, thrown, caller, nested, levelName);
        }

        public Details fromLog4j(List<String> stack, String level) {
            return new Details(mdc, markers, pairs, thrown, caller, stack, level);
        }
    }

    public static OutputRecord text(Via stream, String text) {
        return new OutputRecord(stream, now(), Thread.currentThread().getName(), "", 0, text, null, Details.NONE);
    }

    public static OutputRecord bytes(Via stream, byte[] raw) {
        return new OutputRecord(stream, now(), Thread.currentThread().getName(), "", 0, "", raw, Details.NONE);
    }

    public static OutputRecord call(Via via, String logger, int level, String message, Details details) {
        return new OutputRecord(via, now(), Thread.currentThread().getName(), logger, level, message, null, details);
    }

    /** Creates a warning from dopar itself. */
    public static OutputRecord warning(String message) {
        return call(Via.SLF4J, "dev.dopar", Level.WARN.toInt(), message, Details.NONE);
    }

    public static long now() {
        Instant now = Instant.now();
        return now.getEpochSecond() * 1_000_000_000L + now.getNano();
    }

    public boolean isStream() {
        return via == Via.STDOUT || via == Via.STDERR;
    }

    public boolean isWarning() {
        return slf4jLevel().toInt() >= Level.WARN.toInt();
    }

    public Instant instant() {
        return Instant.ofEpochSecond(0, time);
    }

    public Level slf4jLevel() {
        return switch (via) {
            case STDOUT, STDERR -> Level.INFO;
            case SLF4J -> rank(40, 30, 20, 10);
            case JUL -> rank(1000, 900, 800, 500);
            case LOG4J2 -> rank(-200, -300, -400, -500);
            case LOG4J1 -> rank(40_000, 30_000, 20_000, 10_000);
        };
    }

    private Level rank(int error, int warn, int info, int debug) {
        if (level >= warn) {
            return level >= error ? Level.ERROR : Level.WARN;
        }
        return level >= info ? Level.INFO : level >= debug ? Level.DEBUG : Level.TRACE;
    }

    public OutputRecord withText(String replacement) {
        return new OutputRecord(via, time, thread, logger, level, replacement, null, details);
    }

    /** Returns the record as plain text, for quoting in a message. */
    public String summary() {
        return isStream() ? text : String.format("%-5s %s - %s", slf4jLevel(), logger, text);
    }
}
