package dev.dopar.internal.pipeline;

import dev.dopar.internal.codec.Loss;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.serial.StoredBytes;
import dev.dopar.internal.serial.ValueReader;
import dev.dopar.internal.wire.JobEvent;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One {@link JobEvent.Results} while its tasks are handed over. */
final class OpenBatch implements AutoCloseable {
    final Stored stored;
    final JobEvent.Results results;
    final TaskLogs logs;

    /** How many of its tasks have been taken. */
    int taken;

    private final ValueReader reader;
    private StoredBytes.@Nullable InFile file;
    private @Nullable Unshippable unreadable;

    OpenBatch(Stored stored, JobEvent.Results results, ValueReader reader) {
        this.stored = stored;
        this.results = results;
        this.reader = reader;
        this.logs = new TaskLogs(results.logs());
        try {
            if (stored.file.isEmpty()) {
                reader.open(results.body());
            } else {
                file = new StoredBytes.InFile(Path.of(stored.file));
                reader.open(file);
            }
        } catch (IOException e) {
            unreadable = Unshippable.failed("read from " + stored.file, e);
        }
    }

    boolean hasNext() {
        return taken < results.count();
    }

    long nextIndex() {
        return results.first() + taken;
    }

    List<Loss> losses() {
        return unreadable == null ? reader.losses() : List.of();
    }

    /** Whether the next value may refer to its task's input. */
    boolean isAtObjects() {
        return unreadable == null && reader.isAtGraph();
    }

    @Nullable
    Object read() {
        if (unreadable != null) {
            throw unreadable;
        }
        return reader.read();
    }

    /** Follows each value. {@code timed} says whether its times do. */
    TaskEnd.Attempt readAttempt(boolean timed) {
        boolean present = timed && unreadable == null;
        return new TaskEnd.Attempt(
                results.attempt(),
                results.worker(),
                present ? reader.readNumber() : 0,
                present ? reader.readNumber() : 0);
    }

    @Override
    public void close() {
        reader.close();
        if (file != null) {
            file.close();
        }
    }
}
