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
    private static final int SHELVED_FROM = 1 << 16;

    @Nullable
    Path path;

    @Nullable
    SharedMemorySlot shelf;

    private final Blob.Store store;
    private final long blob;
    private boolean asksForShelf;
    private @Nullable RandomAccessFile data;

    SpillingOutput(Blob.Store store, long blob, boolean mayUseSlot) {
        this.store = store;
        this.blob = blob;
        this.asksForShelf = mayUseSlot;
    }

    /** Flushes the rest to the slot or file, if one is in use. Call this after the last write. */
    void finish() {
        if (path != null || shelf != null) {
            spill();
        }
    }

    @Override
    protected void prepareFor(long bytes) {
        if (!isShelved(bytes)) {
            super.prepareFor(bytes);
        }
    }

    @Override
    protected boolean require(int required) {
        if (position > 0
                && (long) position + required > SHELVED_FROM
                && (isShelved(required) || (long) position + required > MAX_IN_MEMORY)) {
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

    private boolean isShelved(long more) {
        if (asksForShelf && position + more > SHELVED_FROM) {
            asksForShelf = false;
            shelf = position + more > SharedMemorySlot.CAPACITY ? null : store.shelfFor(blob);
        }
        return shelf != null;
    }

    private void spill() {
        if (shelf != null && total + position <= SharedMemorySlot.CAPACITY) {
            shelf.write(total, buffer, position);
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
            if (shelf != null) {
                data.write(shelf.bytesOf(blob, total).read(0, (int) total));
                shelf.giveBack();
                shelf = null;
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
