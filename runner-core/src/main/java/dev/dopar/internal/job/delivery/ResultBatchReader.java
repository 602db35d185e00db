package dev.dopar.internal.job.delivery;

import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ByteSource;
import dev.dopar.internal.value.graph.ValueReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decodes the results in one {@link JobEvent.Results}, task by task, from the event or from its file. */
final class ResultBatchReader implements AutoCloseable {
    final SpooledEvent spooled;
    final JobEvent.Results results;
    final BatchOutputReader logs;

    /** How many of the batch's tasks have been taken. */
    int taken;

    private final ValueReader reader;
    private ByteSource.@Nullable InFile file;
    private @Nullable UnsendableException unreadable;

    ResultBatchReader(SpooledEvent spooled, JobEvent.Results results, ValueReader reader) {
        this.spooled = spooled;
        this.results = results;
        this.reader = reader;
        this.logs = new BatchOutputReader(results.logs());
        try {
            if (spooled.file.isEmpty()) {
                reader.open(results.body());
            } else {
                file = new ByteSource.InFile(Path.of(spooled.file));
                reader.open(file);
            }
        } catch (IOException e) {
            unreadable = UnsendableException.failed("read from " + spooled.file, e);
        }
    }

    boolean hasNext() {
        return taken < results.count();
    }

    long nextIndex() {
        return results.first() + taken;
    }

    List<LostState> losses() {
        return unreadable == null ? reader.losses() : List.of();
    }

    /** Returns whether the next value is an object graph, which may refer to its task's input. */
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

    /** Reads the details of an attempt. Call after each value; {@code timed} says whether the batch includes times. */
    TaskCompletion.Attempt readAttempt(boolean timed) {
        boolean present = timed && unreadable == null;
        return new TaskCompletion.Attempt(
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
