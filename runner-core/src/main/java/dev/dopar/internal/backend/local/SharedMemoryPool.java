package dev.dopar.internal.backend.local;

import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.value.graph.SharedMemorySlot;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A pool's shelves, made as they are needed. Thread-safe. */
final class SharedMemoryPool {
    private static final int MOST = 4;

    private final PrivateTempDirectory directory;
    private final List<SharedMemorySlot> made = new ArrayList<>();
    private int most;

    /** Only a pool's own workers get any, since a mapping holds its disk space for as long as a worker may live. */
    SharedMemoryPool(PrivateTempDirectory directory, boolean ownsWorkers) {
        this.directory = directory;
        this.most = ownsWorkers ? MOST : 0;
    }

    synchronized @Nullable SharedMemorySlot takeFor(long blob) {
        for (SharedMemorySlot shelf : made) {
            if (shelf.take(blob)) {
                return shelf;
            }
        }
        if (made.size() == most) {
            return null;
        }
        try {
            made.add(SharedMemorySlot.create(directory.newFile("shelf")));
        } catch (IOException | UncheckedIOException e) {
            // The sockets need no disk.
            most = made.size();
        }
        return takeFor(blob);
    }
}
