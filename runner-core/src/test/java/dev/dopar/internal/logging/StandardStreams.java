package dev.dopar.internal.logging;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;

/** Collects what is printed to System.out and System.err, until it is closed. */
public final class StandardStreams implements AutoCloseable {
    public final ByteArrayOutputStream out = new ByteArrayOutputStream();
    public final ByteArrayOutputStream err = new ByteArrayOutputStream();

    private final PrintStream realOut = System.out;
    private final PrintStream realErr = System.err;

    public StandardStreams() {
        System.setOut(new PrintStream(out, true, UTF_8));
        System.setErr(new PrintStream(err, true, UTF_8));
    }

    public String outText() {
        return out.toString(UTF_8).replace(System.lineSeparator(), "\n");
    }

    public String errText() {
        return err.toString(UTF_8).replace(System.lineSeparator(), "\n");
    }

    @Override
    public void close() {
        System.setOut(realOut);
        System.setErr(realErr);
    }
}
