package dev.dopar.internal.pool;

import dev.dopar.internal.backend.PrivateDirectory;
import dev.dopar.internal.serial.Shelf;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A pool's shelves, made as they are needed. Thread-safe. */
final class Shelves {
    private static final int MOST = 4;

    private final PrivateDirectory directory;
    private final List<Shelf> made = new ArrayList<>();
    private int most;

    /** Only a pool's own workers get any, since a mapping holds its disk space for as long as a worker may live. */
    Shelves(PrivateDirectory directory, boolean ownsWorkers) {
        this.directory = directory;
        this.most = ownsWorkers ? MOST : 0;
    }

    synchronized @Nullable Shelf takeFor(long blob) {
        for (Shelf shelf : made) {
            if (shelf.take(blob)) {
                return shelf;
            }
        }
        if (made.size() == most) {
            return null;
        }
        try {
            made.add(Shelf.create(directory.newFile("shelf")));
        } catch (IOException | UncheckedIOException e) {
            // The sockets need no disk.
            most = made.size();
        }
        return takeFor(blob);
    }
}
