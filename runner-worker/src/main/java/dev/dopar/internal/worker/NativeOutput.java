package dev.dopar.internal.worker;

import dev.dopar.internal.log.Logged;
import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.WorkerFiles;
import java.io.IOException;
import java.io.RandomAccessFile;
import org.jspecify.annotations.Nullable;

/** Reads back what native code and child processes write to this process's own stdout and stderr, which are files. */
final class NativeOutput {
    private static final int PIECE = 32 * 1024;

    private final BlackBox box;
    private final RandomAccessFile[] files = new RandomAccessFile[2];

    NativeOutput(BlackBox box, WorkerFiles paths) throws IOException {
        this.box = box;
        for (int stream = 0; stream < files.length; stream++) {
            files[stream] = new RandomAccessFile(paths.stream(stream).toFile(), "rw");
        }
    }

    /** The next piece that has not been passed on. */
    @Nullable
    Logged next() {
        try {
            for (int stream = 0; stream < files.length; stream++) {
                long length = files[stream].length();
                // A shell's "> /dev/stderr" empties the file.
                long from = length < box.streamRead(stream) ? 0 : box.streamRead(stream);
                if (length > from) {
                    byte[] piece = new byte[(int) Math.min(PIECE, length - from)];
                    files[stream].seek(from);
                    files[stream].readFully(piece);
                    box.streamRead(stream, from + piece.length);
                    return Logged.bytes(stream == 0 ? Logged.Via.STDOUT : Logged.Via.STDERR, piece);
                }
            }
        } catch (IOException e) {
            // Emptied between the two calls; the next look finds what is there.
        }
        return null;
    }

    void skip() {
        for (Logged piece = next(); piece != null; ) {
            piece = next();
        }
        emptyFiles();
    }

    /** Keeps the files from growing for ever. Writers append, so they go on at the start. */
    void emptyFiles() {
        try {
            for (int stream = 0; stream < files.length; stream++) {
                if (box.streamRead(stream) > 0 && box.streamRead(stream) == files[stream].length()) {
                    files[stream].setLength(0);
                    box.streamRead(stream, 0);
                }
            }
        } catch (IOException e) {
            // Then they grow.
        }
    }
}
