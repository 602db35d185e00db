package dev.dopar.internal.job.delivery;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.MessageBytes;
import dev.dopar.internal.value.graph.Blob;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps events within a {@link BufferLimits}: in memory, and past that in files. Events leave in any order, so the files are
 * small, and each goes as soon as its last event has. Not thread-safe.
 */
final class EventSpool {
    private static final long MAX_SEGMENT = 8 << 20;

    /** An event on disk still takes a little of the heap, so this also bounds their number. */
    private static final int LEAST_ON_DISK = 2048;

    static final class Segment {
        final Path path;
        final RandomAccessFile file;
        long end;
        long charged;
        int events;

        Segment(Path path) throws IOException {
            this.path = path;
            this.file = new RandomAccessFile(path.toFile(), "rw");
        }
    }

    private final Blob.Store store;
    private final BufferLimits budget;
    private final Set<Segment> segments = new HashSet<>();
    private final Set<String> resultFiles = new HashSet<>();
    private @Nullable Segment newest;
    private long inMemory;
    private long onDisk;
    private boolean diskFailed;

    EventSpool(Blob.Store store, BufferLimits budget) {
        this.store = store;
        this.budget = budget;
    }

    /** It takes the event even if it is full, since the event is here already. */
    SpooledEvent add(JobEvent event) {
        SpooledEvent stored = new SpooledEvent(event);
        if (stored.fileBytes > 0) {
            resultFiles.add(stored.file);
            onDisk += stored.fileBytes;
        }
        boolean fits = inMemory == 0 || inMemory + stored.bytes <= budget.memory() || budget.disk() == 0;
        if (fits || stored.sort == SpooledEvent.Sort.NOTICE || !write(stored, event)) {
            inMemory += stored.bytes;
        }
        return stored;
    }

    /** Whether it is {@code share} full, or more. A disk that cannot be written counts as full. */
    boolean isFull(double share) {
        return (diskFailed || budget.disk() == 0)
                ? (double) (inMemory + onDisk) > share * (double) budget.memory()
                : (double) onDisk > share * (double) budget.disk();
    }

    long bytesInMemory() {
        return inMemory;
    }

    long bytesOnDisk() {
        return onDisk;
    }

    JobEvent load(SpooledEvent stored) throws IOException {
        if (stored.inMemory != null) {
            return stored.inMemory;
        }
        RandomAccessFile file = requireNonNull(stored.segment).file;
        byte[] bytes = new byte[stored.length];
        file.seek(stored.offset);
        file.readFully(bytes);
        return (JobEvent) MessageBytes.read(new Input(bytes), Map.of());
    }

    void remove(SpooledEvent stored) {
        if (stored.fileBytes > 0 && resultFiles.remove(stored.file)) {
            new File(stored.file).delete();
            onDisk -= stored.fileBytes;
        }
        Segment segment = stored.segment;
        if (stored.inMemory != null) {
            inMemory -= stored.bytes;
        } else if (segment != null && --segment.events == 0) {
            delete(segment);
            segments.remove(segment);
            diskFailed = false;
        }
        stored.inMemory = null;
        stored.segment = null;
    }

    void close() {
        for (Segment segment : segments) {
            delete(segment);
        }
        segments.clear();
        for (String file : resultFiles) {
            new File(file).delete();
        }
        resultFiles.clear();
    }

    private boolean write(SpooledEvent stored, JobEvent event) {
        Output out = new Output((int) stored.bytes + 64, -1);
        MessageBytes.write(out, event);
        try {
            if (newest == null || newest.end >= Math.min(MAX_SEGMENT, budget.disk() / 16)) {
                newest = new Segment(store.newFile("held"));
                segments.add(newest);
            }
            newest.file.seek(newest.end);
            newest.file.write(out.getBuffer(), 0, out.position());
        } catch (IOException | UncheckedIOException e) {
            diskFailed = true;
            return false;
        }
        stored.inMemory = null;
        stored.segment = newest;
        stored.offset = newest.end;
        stored.length = out.position();
        newest.end += stored.length;
        newest.events++;
        long charge = Math.max(stored.length, Math.min(LEAST_ON_DISK, budget.disk() >> 16));
        newest.charged += charge;
        onDisk += charge;
        diskFailed = false;
        return true;
    }

    private void delete(Segment segment) {
        onDisk -= segment.charged;
        newest = newest == segment ? null : newest;
        try {
            segment.file.close();
        } catch (IOException e) {
            // Nothing in it is needed.
        }
        // If this fails, the file goes with its directory.
        segment.path.toFile().delete();
    }
}
