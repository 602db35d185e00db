package dev.dopar.internal.value.graph;

import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.codec.UnsendableException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Collects a blob's bytes in memory, and moves them to a {@link SharedMemorySlot} or a file as they grow. */
final class SpillingOutput extends ByteOutput {
    private static final int MAX_IN_MEMORY = 1 << 20;
    private static final int SLOT_THRESHOLD = 1 << 16;

    @Nullable
    Path path;

    @Nullable
    SharedMemorySlot slot;

    private final Blob.Store store;
    private final long blob;
    private boolean mayUseSlot;
    private @Nullable RandomAccessFile data;

    SpillingOutput(Blob.Store store, long blob, boolean mayUseSlot) {
        this.store = store;
        this.blob = blob;
        this.mayUseSlot = mayUseSlot;
    }

    /** Flushes the rest to the slot or file, if one is in use. Call this after the last write. */
    void finish() {
        if (path != null || slot != null) {
            spill();
        }
    }

    @Override
    protected void prepareFor(long bytes) {
        if (!usesSlot(bytes)) {
            super.prepareFor(bytes);
        }
    }

    @Override
    protected boolean require(int required) {
        if (position > 0
                && (long) position + required > SLOT_THRESHOLD
                && (usesSlot(required) || (long) position + required > MAX_IN_MEMORY)) {
            expect(required);
            spill();
        }
        return super.require(required);
    }

    @Override
    public void rewind(long mark) {
        total = Math.min(total, mark);
        position = (int) (mark - total);
    }

    @Override
    public void close() {
        try {
            if (data != null) {
                data.setLength(total());
                data.close();
            }
        } catch (IOException e) {
            throw UnsendableException.failed("written to " + path, e);
        }
    }

    private boolean usesSlot(long more) {
        if (mayUseSlot && position + more > SLOT_THRESHOLD) {
            mayUseSlot = false;
            slot = position + more > SharedMemorySlot.CAPACITY ? null : store.reserveSlot(blob);
        }
        return slot != null;
    }

    private void spill() {
        if (slot != null && total + position <= SharedMemorySlot.CAPACITY) {
            slot.write(total, buffer, position);
        } else {
            writeToFile();
        }
        total += position;
        position = 0;
    }

    private void writeToFile() {
        try {
            if (data == null) {
                path = store.newFile("value");
                data = new RandomAccessFile(path.toFile(), "rw");
            }
            if (slot != null) {
                data.write(slot.bytesOf(blob, total).read(0, (int) total));
                slot.release();
                slot = null;
            }
            data.seek(total);
            data.write(buffer, 0, position);
        } catch (IOException e) {
            throw new UnsendableException(
                    "could not be written to " + path + ": " + e.getMessage(),
                    "Free some space there, or set java.io.tmpdir to a larger disk.",
                    e);
        }
    }
}
