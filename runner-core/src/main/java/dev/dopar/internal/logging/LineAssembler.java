package dev.dopar.internal.logging;

import java.io.ByteArrayOutputStream;
import java.nio.charset.Charset;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Joins one task's writes to a stream into lines, without their terminators. Logger calls pass through. */
public final class LineAssembler {
    /** A longer line is handed on in pieces. */
    private static final int LONGEST = 1 << 20;

    private final Consumer<OutputRecord> sink;
    private final boolean keepOrder;
    private final Partial[] partials = {new Partial(), new Partial()};

    /** With {@code keepOrder}, an unfinished line is handed on as soon as something else is written. */
    public LineAssembler(Consumer<OutputRecord> sink, boolean keepOrder) {
        this.sink = sink;
        this.keepOrder = keepOrder;
    }

    public void accept(OutputRecord logged) {
        for (int stream = 0; keepOrder && stream < partials.length; stream++) {
            if (stream != logged.via().ordinal()) {
                partials[stream].flush();
            }
        }
        if (logged.isStream()) {
            partials[logged.via().ordinal()].add(logged);
        } else {
            sink.accept(logged);
        }
    }

    public void flush() {
        for (Partial partial : partials) {
            partial.flush();
        }
    }

    private final class Partial {
        private final StringBuilder text = new StringBuilder();
        private final ByteArrayOutputStream bytes = new ByteArrayOutputStream(0);
        private @Nullable OutputRecord first;

        void add(OutputRecord piece) {
            byte[] raw = piece.raw();
            int length = raw == null ? piece.text().length() : raw.length;
            for (int from = 0; from < length; ) {
                int end = from;
                while (end < length && (raw == null ? piece.text().charAt(end) : raw[end]) != '\n') {
                    end++;
                }
                if (first == null) {
                    first = piece;
                }
                if (raw == null) {
                    decodeBytes();
                    text.append(piece.text(), from, end);
                } else {
                    bytes.write(raw, from, end - from);
                }
                if (end < length || text.length() + bytes.size() > LONGEST) {
                    flush();
                }
                from = end + 1;
            }
        }

        void flush() {
            if (first != null) {
                decodeBytes();
                boolean crlf = !text.isEmpty() && text.charAt(text.length() - 1) == '\r';
                OutputRecord line = first.withText(text.substring(0, text.length() - (crlf ? 1 : 0)));
                first = null;
                text.setLength(0);
                sink.accept(line);
            }
        }

        private void decodeBytes() {
            if (bytes.size() > 0) {
                text.append(bytes.toString(Charset.defaultCharset()));
                bytes.reset();
            }
        }
    }
}
