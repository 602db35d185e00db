package dev.dopar.internal.logging;

import java.io.ByteArrayOutputStream;
import java.nio.charset.Charset;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Joins one task's writes to stdout and stderr into lines, without terminators. Logger calls pass through as is. */
public final class LineAssembler {
    /** A longer line is passed on in several parts. */
    private static final int LONGEST = 1 << 20;

    private final Consumer<OutputRecord> sink;
    private final boolean keepOrder;
    private final Partial[] partials = {new Partial(), new Partial()};

    /** With {@code keepOrder}, an unfinished line is passed on as soon as another stream or a logger is used. */
    public LineAssembler(Consumer<OutputRecord> sink, boolean keepOrder) {
        this.sink = sink;
        this.keepOrder = keepOrder;
    }

    public void accept(OutputRecord record) {
        for (int stream = 0; keepOrder && stream < partials.length; stream++) {
            if (stream != record.via().ordinal()) {
                partials[stream].flush();
            }
        }
        if (record.isStream()) {
            partials[record.via().ordinal()].add(record);
        } else {
            sink.accept(record);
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

        void add(OutputRecord write) {
            byte[] raw = write.raw();
            int length = raw == null ? write.text().length() : raw.length;
            for (int from = 0; from < length; ) {
                int end = from;
                while (end < length && (raw == null ? write.text().charAt(end) : raw[end]) != '\n') {
                    end++;
                }
                if (first == null) {
                    first = write;
                }
                if (raw == null) {
                    decodeBytes();
                    text.append(write.text(), from, end);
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
