package dev.dopar.internal.checkpoint;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Function;

/**
 * An open-addressing map from a long hash to a non-zero long, at 16 bytes an entry. A checkpoint keeps an entry for
 * each of millions of inputs, and more on resuming than in the first run, so a large table is kept in a memory-mapped
 * file and takes no heap. Not thread-safe.
 */
public final class MappedLongMap {
    private static final int MAX_IN_HEAP = 1 << 17;

    /** The base-2 logarithm of the number of longs in one buffer. */
    private static final int PAGE_BITS = 26;

    private final Function<String, Path> newFile;
    private LongBuffer[] pages = {LongBuffer.allocate(128)};
    private long capacity = 128;
    private long size;

    /** Creates an empty map. {@code newFile} returns an unused path for a file name prefix. */
    public MappedLongMap(Function<String, Path> newFile) {
        this.newFile = newFile;
    }

    /** Returns the key's value, or 0 if the key is absent. */
    public long get(long key) {
        return read(pages, find(key) + 1);
    }

    /** Sets the key's value, which must not be 0. */
    public void put(long key, long value) {
        long at = find(key);
        size += read(pages, at + 1) == 0 ? 1 : 0;
        pages[(int) (at >>> PAGE_BITS)].put(offsetOf(at), key).put(offsetOf(at + 1), value);
        if (size > capacity / 2 / 4 * 3) {
            grow();
        }
    }

    long size() {
        return size;
    }

    private void grow() {
        LongBuffer[] old = pages;
        long oldCapacity = capacity;
        capacity *= 2;
        pages = new LongBuffer[(int) Math.max(1, capacity >>> PAGE_BITS)];
        Arrays.setAll(pages, page -> allocate((int) Math.min(capacity, 1 << PAGE_BITS)));
        size = 0;
        for (long at = 0; at < oldCapacity; at += 2) {
            if (read(old, at + 1) != 0) {
                put(read(old, at), read(old, at + 1));
            }
        }
    }

    private LongBuffer allocate(int longs) {
        if (longs <= MAX_IN_HEAP) {
            return LongBuffer.allocate(longs);
        }
        File path = newFile.apply("index").toFile();
        try (RandomAccessFile file = new RandomAccessFile(path, "rw")) {
            // Allocate real blocks, because a write to a mapped sparse file faults when the disk is full.
            byte[] zeros = new byte[MAX_IN_HEAP];
            for (long written = 0; written < (long) longs * Long.BYTES; written += zeros.length) {
                file.write(zeros);
            }
            return file.getChannel()
                    .map(FileChannel.MapMode.READ_WRITE, 0, file.length())
                    .order(ByteOrder.nativeOrder())
                    .asLongBuffer();
        } catch (IOException e) {
            return LongBuffer.allocate(longs);
        } finally {
            // The mapping stays valid. Where the OS refuses this, the file is deleted later with its directory.
            path.delete();
        }
    }

    private long find(long key) {
        long at = (key << 1) & (capacity - 1);
        while (read(pages, at + 1) != 0 && read(pages, at) != key) {
            at = (at + 2) & (capacity - 1);
        }
        return at;
    }

    private static long read(LongBuffer[] pages, long at) {
        return pages[(int) (at >>> PAGE_BITS)].get(offsetOf(at));
    }

    private static int offsetOf(long at) {
        return (int) (at & ((1 << PAGE_BITS) - 1));
    }
}
