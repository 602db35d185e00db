package dev.dopar.internal.value.graph;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.invoke.VarHandle;
import java.nio.MappedByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Memory that a program shares with its own workers, through a mapped file, and that holds one job's blob after
 * another's. For values of this size a socket, or a new file, costs more than a small job does.
 *
 * <p>It begins with its blob's id. A worker may still be loading a job that has ended, so it checks that id after each read.
 */
public final class SharedMemorySlot {
    static final int CAPACITY = 4 << 20;
    private static final int HEADER = 64;
    private static final int ZEROS = 1 << 16;

    private final Path path;
    private final MappedByteBuffer memory;
    private final AtomicBoolean taken = new AtomicBoolean();

    private SharedMemorySlot(Path path, MappedByteBuffer memory) {
        this.path = path;
        this.memory = memory;
    }

    public static SharedMemorySlot create(Path path) throws IOException {
        // Written out, so that a full disk fails here and not at a later store into the memory.
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
            byte[] zeros = new byte[ZEROS];
            while (file.getFilePointer() < HEADER + CAPACITY) {
                file.write(zeros);
            }
            return open(path);
        } catch (IOException e) {
            path.toFile().delete();
            throw e;
        }
    }

    /** Takes no notice of interrupts. */
    public static SharedMemorySlot open(Path path) throws IOException {
        boolean interrupted = false;
        try {
            while (true) {
                interrupted |= Thread.interrupted();
                try (FileChannel file = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
                    return new SharedMemorySlot(path, file.map(FileChannel.MapMode.READ_WRITE, 0, HEADER + CAPACITY));
                } catch (ClosedByInterruptException e) {
                    // Again.
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    public Path path() {
        return path;
    }

    /** Says whether it was free, and is now this blob's. */
    public boolean take(long blob) {
        if (!taken.compareAndSet(false, true)) {
            return false;
        }
        memory.putLong(0, blob);
        VarHandle.fullFence();
        return true;
    }

    void giveBack() {
        taken.set(false);
    }

    void write(long position, byte[] bytes, int length) {
        memory.put(HEADER + (int) position, bytes, 0, length);
    }

    ByteSource bytesOf(long blob, long size) {
        return new ByteSource() {
            @Override
            public long size() {
                return size;
            }

            @Override
            public void read(long position, byte[] into, int offset, int length) throws IOException {
                memory.get(HEADER + (int) position, into, offset, length);
                VarHandle.acquireFence();
                if (memory.getLong(0) != blob) {
                    throw new IOException("its job has ended");
                }
            }
        };
    }
}
