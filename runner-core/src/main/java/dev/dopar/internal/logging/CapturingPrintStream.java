package dev.dopar.internal.logging;

import dev.dopar.internal.logging.OutputRecord.Via;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A replacement for {@code System.out} or {@code System.err} that turns each write into an {@link OutputRecord}. Text
 * is not converted to bytes, so that the program's real stream can encode it with its own charset.
 */
public final class CapturingPrintStream extends PrintStream {
    private static final int MAX_RECORD_LENGTH = 16_384;

    private final Via stream;
    private final Consumer<OutputRecord> sink;

    public CapturingPrintStream(Via stream, Consumer<OutputRecord> sink) {
        super(OutputStream.nullOutputStream(), false, charsetOf(stream));
        this.stream = stream;
        this.sink = sink;
    }

    /** Returns the real stream's charset. From JDK 19, a PrintWriter around a PrintStream encodes with it. */
    private static Charset charsetOf(Via stream) {
        String name = System.getProperty(stream == Via.STDOUT ? "stdout.encoding" : "stderr.encoding");
        return name != null && Charset.isSupported(name) ? Charset.forName(name) : Charset.defaultCharset();
    }

    @Override
    public void write(int b) {
        sink.accept(OutputRecord.bytes(stream, new byte[] {(byte) b}));
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, bytes.length);
        for (int done = 0; done < length; done += MAX_RECORD_LENGTH) {
            int end = offset + Math.min(length, done + MAX_RECORD_LENGTH);
            sink.accept(OutputRecord.bytes(stream, Arrays.copyOfRange(bytes, offset + done, end)));
        }
    }

    @Override
    public void print(@Nullable String value) {
        String text = String.valueOf(value);
        for (int from = 0; from < text.length(); from += MAX_RECORD_LENGTH) {
            sink.accept(
                    OutputRecord.text(stream, text.substring(from, Math.min(text.length(), from + MAX_RECORD_LENGTH))));
        }
    }

    @Override
    public void print(@Nullable Object value) {
        print(String.valueOf(value));
    }

    @Override
    public void print(boolean value) {
        print(String.valueOf(value));
    }

    @Override
    public void print(char value) {
        print(String.valueOf(value));
    }

    @Override
    public void print(int value) {
        print(String.valueOf(value));
    }

    @Override
    public void print(long value) {
        print(String.valueOf(value));
    }

    @Override
    public void print(float value) {
        print(String.valueOf(value));
    }

    @Override
    public void print(double value) {
        print(String.valueOf(value));
    }

    @Override
    public void print(char[] value) {
        print(String.valueOf(value));
    }

    @Override
    public void println() {
        print(System.lineSeparator());
    }

    @Override
    public void println(@Nullable String value) {
        print(String.valueOf(value).concat(System.lineSeparator()));
    }

    @Override
    public void println(@Nullable Object value) {
        println(String.valueOf(value));
    }

    @Override
    public void println(boolean value) {
        println(String.valueOf(value));
    }

    @Override
    public void println(char value) {
        println(String.valueOf(value));
    }

    @Override
    public void println(int value) {
        println(String.valueOf(value));
    }

    @Override
    public void println(long value) {
        println(String.valueOf(value));
    }

    @Override
    public void println(float value) {
        println(String.valueOf(value));
    }

    @Override
    public void println(double value) {
        println(String.valueOf(value));
    }

    @Override
    public void println(char[] value) {
        println(String.valueOf(value));
    }

    @Override
    @SuppressWarnings("AnnotateFormatMethod")
    public PrintStream format(String format, Object... arguments) {
        return append(String.format(format, arguments));
    }

    @Override
    public PrintStream format(Locale locale, String format, Object... arguments) {
        return append(String.format(locale, format, arguments));
    }

    @Override
    public void flush() {}

    /** Does nothing, because the next task needs the stream too. */
    @Override
    public void close() {}
}
