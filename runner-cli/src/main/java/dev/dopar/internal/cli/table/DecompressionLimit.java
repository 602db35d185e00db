package dev.dopar.internal.cli.table;

import dev.dopar.internal.util.Text;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Decompresses gzip input, and limits how far any compressed table may expand, against decompression bombs. */
final class DecompressionLimit {
    private static final long ALWAYS_ALLOWED = 100_000_000;
    private static final int MAX_RATIO = 200;

    private DecompressionLimit() {}

    static void check(long compressed, long expanded) throws IOException {
        if (expanded > ALWAYS_ALLOWED && expanded / MAX_RATIO > compressed) {
            throw new IOException("it expands to over " + Text.bytes(ALWAYS_ALLOWED) + " and over " + MAX_RATIO
                    + " times its size, which is the limit. If it is a real table, give it uncompressed");
        }
    }

    /** Returns the stream's bytes, decompressed if they are gzip. */
    static InputStream of(InputStream bytes) throws IOException {
        PushbackInputStream in = new PushbackInputStream(bytes, 2);
        byte[] start = in.readNBytes(2);
        in.unread(start);
        return start.length == 2 && start[0] == 0x1f && start[1] == (byte) 0x8b ? new Gzip(new Counted(in)) : in;
    }

    private static final class Counted extends FilterInputStream {
        long bytes;

        Counted(InputStream in) {
            super(in);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int count = super.read(into, offset, length);
            bytes += Math.max(0, count);
            return count;
        }

        /** Returns 1, or the JDK would take a pipe's pause between two gzip members for the end. */
        @Override
        public int available() {
            return 1;
        }
    }

    private static final class Gzip extends GZIPInputStream {
        private final Counted compressed;
        private long expanded;

        Gzip(Counted compressed) throws IOException {
            super(compressed, 1 << 16);
            this.compressed = compressed;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            try {
                int count = super.read(into, offset, length);
                expanded += Math.max(0, count);
                check(compressed.bytes, expanded);
                return count;
            } catch (EOFException | ZipException e) {
                throw new IOException("its compressed data is damaged or cut short", e);
            }
        }
    }
}
