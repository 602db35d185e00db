package dev.dopar.internal.worker;

import dev.dopar.internal.backend.launch.ProcessTree;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.protocol.WorkerFiles;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads back what native code and child processes write to this process's own stdout and stderr, which are files. */
final class NativeOutputReader {
    private static final int PIECE = 32 * 1024;

    /** When a file has grown by this much, child processes are stopped until it has been read and emptied. */
    private static final long MAX_GROWTH = 16 << 20;

    private final StatusFile status;
    private final RandomAccessFile[] files = new RandomAccessFile[2];
    private List<ProcessHandle> stopped = List.of();
    private long limit = MAX_GROWTH;

    NativeOutputReader(StatusFile status, WorkerFiles paths) throws IOException {
        this.status = status;
        for (int stream = 0; stream < files.length; stream++) {
            files[stream] = new RandomAccessFile(paths.stream(stream).toFile(), "rw");
        }
    }

    boolean hasNext() {
        try {
            return files[0].length() != status.streamRead(0) || files[1].length() != status.streamRead(1);
        } catch (IOException e) {
            return false;
        }
    }

    /** The next piece that has not been passed on. */
    @Nullable
    OutputRecord next() {
        try {
            for (int stream = 0; stream < files.length; stream++) {
                long length = files[stream].length();
                // A shell's "> /dev/stderr" empties the file.
                long from = length < status.streamRead(stream) ? 0 : status.streamRead(stream);
                status.streamRead(stream, from);
                if (length > from) {
                    byte[] piece = new byte[(int) Math.min(PIECE, length - from)];
                    files[stream].seek(from);
                    files[stream].readFully(piece);
                    status.streamRead(stream, from + piece.length);
                    return OutputRecord.bytes(stream == 0 ? OutputRecord.Via.STDOUT : OutputRecord.Via.STDERR, piece);
                }
            }
        } catch (IOException e) {
            // Emptied between the two calls; the next look finds what is there.
        }
        return null;
    }

    void skip() {
        for (OutputRecord piece = next(); piece != null; ) {
            piece = next();
        }
        emptyFiles();
    }

    /** Whether child processes are stopped. */
    boolean holdsWriters() {
        return !stopped.isEmpty();
    }

    /**
     * Call regularly, after reading. A writer never waits for a file, and a file cannot be emptied under a writer without
     * loss, so child processes that have written much are stopped meanwhile.
     */
    void boundFiles() {
        if (holdsWriters()) {
            emptyFiles();
        }
        long size = size();
        if (size > limit) {
            limit = size + MAX_GROWTH;
            List<ProcessHandle> writers = ProcessTree.offspring();
            if (!writers.isEmpty() && ProcessTree.suspend(writers, true)) {
                stopped = Stream.concat(stopped.stream(), writers.stream())
                        .distinct()
                        .toList();
            }
        }
    }

    /** Call after a task. A shell's "> /dev/stderr" is noticed for sure only in a file that was empty. */
    void emptyUnlessInUse() {
        if (status.streamRead(0) + status.streamRead(1) > 0
                && !(ChildProcesses.mayExist() && !ProcessTree.offspring().isEmpty())) {
            emptyFiles();
        }
    }

    /** Empties the files that have been read. Writers append, so they go on at the start. */
    private void emptyFiles() {
        try {
            for (int stream = 0; stream < files.length; stream++) {
                if (status.streamRead(stream) > 0 && status.streamRead(stream) == files[stream].length()) {
                    files[stream].setLength(0);
                    status.streamRead(stream, 0);
                    limit = size() + MAX_GROWTH;
                }
            }
        } catch (IOException e) {
            // Then they grow.
        }
        if (holdsWriters() && size() < MAX_GROWTH / 2 && ProcessTree.suspend(stopped, false)) {
            stopped = List.of();
        }
    }

    private long size() {
        try {
            return files[0].length() + files[1].length();
        } catch (IOException e) {
            return 0;
        }
    }
}
