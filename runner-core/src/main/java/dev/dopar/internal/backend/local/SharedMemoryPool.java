package dev.dopar.internal.backend.local;

import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.value.graph.SharedMemorySlot;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The shared-memory slots of one worker pool, which are created as they are needed. Thread-safe. */
final class SharedMemoryPool {
    private static final int MOST = 4;

    private final PrivateTempDirectory directory;
    private final List<SharedMemorySlot> made = new ArrayList<>();
    private int most;

    /** Allows no slots unless the pool owns its workers, since a mapping holds disk space while a worker lives. */
    SharedMemoryPool(PrivateTempDirectory directory, boolean ownsWorkers) {
        this.directory = directory;
        this.most = ownsWorkers ? MOST : 0;
    }

    synchronized @Nullable SharedMemorySlot takeFor(long blob) {
        for (SharedMemorySlot slot : made) {
            if (slot.tryReserve(blob)) {
                return slot;
            }
        }
        if (made.size() == most) {
            return null;
        }
        try {
            made.add(SharedMemorySlot.create(directory.newFile("shelf")));
        } catch (IOException | UncheckedIOException e) {
            // The disk may be full. Values then go over the sockets, which need no disk.
            most = made.size();
        }
        return takeFor(blob);
    }
}
