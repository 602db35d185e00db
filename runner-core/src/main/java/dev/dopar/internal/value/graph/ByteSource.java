package dev.dopar.internal.value.graph;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Path;

/** Random access to bytes that may be too many to hold in memory. */
public interface ByteSource {
    long size();

    /** Reads exactly {@code length} bytes, starting at {@code position}, into the array. */
    void read(long position, byte[] into, int offset, int length) throws IOException;

    default byte[] read(long position, int length) throws IOException {
        byte[] bytes = new byte[length];
        read(position, bytes, 0, length);
        return bytes;
    }

    /** Returns a stream of the bytes from {@code from} up to but excluding {@code to}. */
    default InputStream stream(long from, long to) {
        return new InputStream() {
            private long position = from;

            @Override
            public int read() throws IOException {
                return position < to ? ByteSource.this.read(position++, 1)[0] & 0xff : -1;
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                int count = (int) Math.min(length, to - position);
                ByteSource.this.read(position, into, offset, count);
                position += count;
                return count == 0 && length > 0 ? -1 : count;
            }
        };
    }

    static ByteSource of(byte[] bytes) {
        return new ByteSource() {
            @Override
            public long size() {
                return bytes.length;
            }

            @Override
            public void read(long position, byte[] into, int offset, int length) {
                System.arraycopy(bytes, (int) position, into, offset, length);
            }
        };
    }

    /** A whole file, which stays open until this is closed. */
    final class InFile implements ByteSource, Closeable {
        private final RandomAccessFile file;
        private final long size;

        public InFile(Path path) throws IOException {
            file = new RandomAccessFile(path.toFile(), "r");
            size = file.length();
        }

        @Override
        public long size() {
            return size;
        }

        @Override
        public void read(long position, byte[] into, int offset, int length) throws IOException {
            file.seek(position);
            file.readFully(into, offset, length);
        }

        @Override
        public void close() {
            try {
                file.close();
            } catch (IOException e) {
                // The file was only read, so nothing is lost.
            }
        }
    }
}
