package dev.dopar.internal.logging;

import dev.dopar.internal.util.ProcFs;
import java.io.Console;
import java.io.PrintStream;
import org.jspecify.annotations.Nullable;

/**
 * The last line of the terminal, where a progress bar is drawn. While one is open the standard streams are wrapped,
 * so that whatever anyone prints erases the bar first, and the bar never lands in the middle of a line.
 */
public final class StatusLine implements AutoCloseable {
    private static final String ERASE = "\r\033[K";
    private static final Object LOCK = new Object();
    private static volatile @Nullable StatusLine open;

    private final PrintStream out = System.out;
    private final PrintStream err = System.err;
    private final PrintStream outGuard = guard(OutputRecord.Via.STDOUT, out, isTerminal(1));
    private final PrintStream errGuard = guard(OutputRecord.Via.STDERR, err, true);
    private boolean shown;
    private boolean midLine;

    private StatusLine() {}

    /** Opens the status line, or returns null if stderr is not a terminal or another job is using the line. */
    public static @Nullable StatusLine tryOpen() {
        synchronized (LOCK) {
            if (open != null || !isTerminal(2) || "dumb".equals(System.getenv("TERM"))) {
                return null;
            }
            StatusLine line = new StatusLine();
            System.setOut(line.outGuard);
            System.setErr(line.errGuard);
            open = line;
            return line;
        }
    }

    /** Erases the bar before output that may bypass the wrapped streams, as a logging library's can. */
    public static void hide() {
        StatusLine line = open;
        if (line != null) {
            line.erase();
        }
    }

    public void draw(String text) {
        synchronized (LOCK) {
            if (!midLine) {
                // Line wrapping is turned off while drawing, since a second row could not be erased.
                err.print(ERASE + "\033[?7l" + text + "\033[?7h");
                err.flush();
                shown = true;
            }
        }
    }

    @Override
    public void close() {
        synchronized (LOCK) {
            erase();
            if (System.out == outGuard) {
                System.setOut(out);
            }
            if (System.err == errGuard) {
                System.setErr(err);
            }
            open = open == this ? null : open;
        }
    }

    private void erase() {
        synchronized (LOCK) {
            if (shown) {
                err.print(ERASE);
                err.flush();
                shown = false;
            }
        }
    }

    private PrintStream guard(OutputRecord.Via via, PrintStream stream, boolean sharesTerminal) {
        return !sharesTerminal
                ? stream
                : new CapturingPrintStream(via, record -> {
                    synchronized (LOCK) {
                        erase();
                        OutputReplay.write(stream, record);
                        stream.flush();
                        byte[] raw = record.raw();
                        midLine = raw == null ? !record.text().endsWith("\n") : raw[raw.length - 1] != '\n';
                    }
                });
    }

    @SuppressWarnings("SystemConsoleNull")
    private static boolean isTerminal(int descriptor) {
        String device = ProcFs.targetOfDescriptor(descriptor);
        if (device != null) {
            return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
        }
        Console console = System.console();
        try {
            // JDK 22 to 24 give a console even when output is redirected.
            return console != null
                    && (Boolean) Console.class.getMethod("isTerminal").invoke(console);
        } catch (ReflectiveOperationException beforeJdk22) {
            return true;
        }
    }
}
