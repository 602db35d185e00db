package dev.dopar.internal.log;

import dev.dopar.internal.serial.Thrown;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.event.KeyValuePair;
import org.slf4j.event.Level;

/**
 * One write to a standard stream, or one call of a logger.
 *
 * @param time nanoseconds since the epoch
 * @param level in the numbers of the API that was called
 * @param raw the bytes, if a stream was given bytes and not text
 */
public record Logged(
        Via via,
        long time,
        String thread,
        String logger,
        int level,
        String text,
        byte @Nullable [] raw,
        Details details) {

    /** The ordinal is stored in checkpoints. */
    public enum Via {
        STDOUT,
        STDERR,
        SLF4J,
        JUL
    }

    /**
     * What only some logger calls have.
     *
     * @param thrown as {@link Thrown} encodes it, or empty
     * @param caller the class and method that java.util.logging names, or ""
     */
    public record Details(
            Map<String, String> mdc, List<Marker> markers, List<KeyValuePair> pairs, byte[] thrown, String caller) {
        public static final Details NONE = new Details(Map.of(), List.of(), List.of(), new byte[0], "");
    }

    public static Logged text(Via stream, String text) {
        return new Logged(stream, now(), Thread.currentThread().getName(), "", 0, text, null, Details.NONE);
    }

    public static Logged bytes(Via stream, byte[] raw) {
        return new Logged(stream, now(), Thread.currentThread().getName(), "", 0, "", raw, Details.NONE);
    }

    public static Logged call(Via via, String logger, int level, String message, Details details) {
        return new Logged(via, now(), Thread.currentThread().getName(), logger, level, message, null, details);
    }

    /** A message of dopar's own. */
    public static Logged warning(String message) {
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
        if (via == Via.JUL) {
            // The values of SEVERE, WARNING, INFO and FINE.
            return level >= 1000
                    ? Level.ERROR
                    : level >= 900 ? Level.WARN : level >= 800 ? Level.INFO : level >= 500 ? Level.DEBUG : Level.TRACE;
        }
        return isStream() ? Level.INFO : Level.intToLevel(level);
    }

    public Logged withText(String replacement) {
        return new Logged(via, time, thread, logger, level, replacement, null, details);
    }

    /** As a message quotes it. */
    public String summary() {
        return isStream() ? text : String.format("%-5s %s - %s", slf4jLevel(), logger, text);
    }
}
