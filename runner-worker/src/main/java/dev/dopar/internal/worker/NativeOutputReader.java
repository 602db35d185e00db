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
    private static final int MAX_RECORD_BYTES = 32 * 1024;

    /** When the files have grown by this much, child processes are suspended until they are read and emptied. */
    private static final long MAX_GROWTH = 16 << 20;

    private final StatusFile status;
    private final RandomAccessFile[] files = new RandomAccessFile[2];
    private List<ProcessHandle> suspended = List.of();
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

    /** Returns the next unread bytes of either stream as an output record, or null if there are none. */
    @Nullable
    OutputRecord next() {
        try {
            for (int stream = 0; stream < files.length; stream++) {
                long length = files[stream].length();
                // A shell's "> /dev/stderr" empties the file.
                long from = length < status.streamRead(stream) ? 0 : status.streamRead(stream);
                status.streamRead(stream, from);
                if (length > from) {
                    byte[] bytes = new byte[(int) Math.min(MAX_RECORD_BYTES, length - from)];
                    files[stream].seek(from);
                    files[stream].readFully(bytes);
                    status.streamRead(stream, from + bytes.length);
                    return OutputRecord.bytes(stream == 0 ? OutputRecord.Via.STDOUT : OutputRecord.Via.STDERR, bytes);
                }
            }
        } catch (IOException e) {
            // The file was emptied between the two calls. The next call reads what is there.
        }
        return null;
    }

    void skip() {
        for (OutputRecord record = next(); record != null; ) {
            record = next();
        }
        emptyFiles();
    }

    /** Returns whether child processes are suspended until their output has been read. */
    boolean hasSuspendedWriters() {
        return !suspended.isEmpty();
    }

    /**
     * Limits the size of the files; call it regularly, after reading. A write to a file never blocks, and a file cannot
     * be emptied under a writer without loss, so child processes that have written much are suspended meanwhile.
     */
    void boundFiles() {
        if (hasSuspendedWriters()) {
            emptyFiles();
        }
        long size = size();
        if (size > limit) {
            limit = size + MAX_GROWTH;
            List<ProcessHandle> writers = ProcessTree.descendantsAndOrphans();
            if (!writers.isEmpty() && ProcessTree.suspend(writers, true)) {
                suspended = Stream.concat(suspended.stream(), writers.stream())
                        .distinct()
                        .toList();
            }
        }
    }

    /** Empties the files after a task. A shell's "> /dev/stderr" is reliably noticed only in a file that was empty. */
    void emptyUnlessInUse() {
        if (status.streamRead(0) + status.streamRead(1) > 0
                && !(ChildProcesses.mayExist()
                        && !ProcessTree.descendantsAndOrphans().isEmpty())) {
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
            // The files keep growing, but nothing is lost.
        }
        if (hasSuspendedWriters() && size() < MAX_GROWTH / 2 && ProcessTree.suspend(suspended, false)) {
            suspended = List.of();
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
