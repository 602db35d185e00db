package dev.dopar.internal.cli.batch.task;

import java.io.OutputStream;
import java.util.Arrays;

/** Passes a command's stderr on to the task's log, and keeps its last bytes for the error message. */
final class StderrTail extends OutputStream {
    private static final int QUOTED = 500;
    private static final int KEPT = 8 * QUOTED;

    private byte[] tail = new byte[0];

    @Override
    public void write(int one) {
        write(new byte[] {(byte) one}, 0, 1);
    }

    @Override
    public synchronized void write(byte[] bytes, int offset, int length) {
        System.err.write(bytes, offset, length);
        byte[] joined = Arrays.copyOf(tail, tail.length + length);
        System.arraycopy(bytes, offset, joined, tail.length, length);
        tail = Arrays.copyOfRange(joined, Math.max(0, joined.length - KEPT), joined.length);
    }

    /** Returns the end of stderr, worded to follow the exit code in a message, or "" if there was none. */
    synchronized String quote() {
        String text = new String(tail, ShellEnvironment.OUTPUT_CHARSET).strip();
        return text.isEmpty()
                ? ""
                : ": " + (text.length() > QUOTED ? "..." + text.substring(text.length() - QUOTED) : text);
    }
}
