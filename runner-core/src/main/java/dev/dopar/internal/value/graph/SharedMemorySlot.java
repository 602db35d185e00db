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
 * A memory-mapped file through which the program passes one job's blob at a time to its own workers. For values of this
 * size, a socket or a new file would cost more than a small job does.
 *
 * <p>The file begins with the blob's id. A worker may still be loading a job that has ended, so it checks that id after
 * each read.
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
        // Write real zeros, so that a full disk fails here and not at a later store into the mapped memory.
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

    /** Maps an existing slot's file. An interrupt does not stop this, and stays pending. */
    public static SharedMemorySlot open(Path path) throws IOException {
        boolean interrupted = false;
        try {
            while (true) {
                interrupted |= Thread.interrupted();
                try (FileChannel file = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
                    return new SharedMemorySlot(path, file.map(FileChannel.MapMode.READ_WRITE, 0, HEADER + CAPACITY));
                } catch (ClosedByInterruptException e) {
                    // An interrupt closed the channel, so try again.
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

    /** Reserves the slot for a blob. Returns false if it is in use. */
    public boolean tryReserve(long blob) {
        if (!taken.compareAndSet(false, true)) {
            return false;
        }
        memory.putLong(0, blob);
        VarHandle.fullFence();
        return true;
    }

    void release() {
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
