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
 * Stores a job's events within {@link BufferLimits}: in memory, and beyond that in files. Events are removed in any
 * order, so the files are small, and each is deleted as soon as its last event is removed. Not thread-safe.
 */
final class EventSpool {
    private static final long MAX_SEGMENT = 8 << 20;

    /** The minimum size charged for an event on disk. Each still takes some heap, so their number must be bounded. */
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
    private final BufferLimits limits;
    private final Set<Segment> segments = new HashSet<>();
    private final Set<String> resultFiles = new HashSet<>();
    private @Nullable Segment newest;
    private long inMemory;
    private long onDisk;
    private boolean diskFailed;

    EventSpool(Blob.Store store, BufferLimits limits) {
        this.store = store;
        this.limits = limits;
    }

    /** Stores an event, even if the spool is full, because the event has already been received. */
    SpooledEvent add(JobEvent event) {
        SpooledEvent spooled = new SpooledEvent(event);
        if (spooled.fileBytes > 0) {
            resultFiles.add(spooled.file);
            onDisk += spooled.fileBytes;
        }
        boolean fits = inMemory == 0 || inMemory + spooled.bytes <= limits.memory() || limits.disk() == 0;
        if (fits || spooled.kind == SpooledEvent.Kind.NOTICE || !write(spooled, event)) {
            inMemory += spooled.bytes;
        }
        return spooled;
    }

    /** Returns whether more than {@code share} of the limit is used. Without a usable disk, that is the heap limit. */
    boolean isFull(double share) {
        return (diskFailed || limits.disk() == 0)
                ? (double) (inMemory + onDisk) > share * (double) limits.memory()
                : (double) onDisk > share * (double) limits.disk();
    }

    long bytesInMemory() {
        return inMemory;
    }

    long bytesOnDisk() {
        return onDisk;
    }

    JobEvent load(SpooledEvent spooled) throws IOException {
        if (spooled.inMemory != null) {
            return spooled.inMemory;
        }
        RandomAccessFile file = requireNonNull(spooled.segment).file;
        byte[] bytes = new byte[spooled.length];
        file.seek(spooled.offset);
        file.readFully(bytes);
        return (JobEvent) MessageBytes.read(new Input(bytes), Map.of());
    }

    void remove(SpooledEvent spooled) {
        if (spooled.fileBytes > 0 && resultFiles.remove(spooled.file)) {
            new File(spooled.file).delete();
            onDisk -= spooled.fileBytes;
        }
        Segment segment = spooled.segment;
        if (spooled.inMemory != null) {
            inMemory -= spooled.bytes;
        } else if (segment != null && --segment.events == 0) {
            delete(segment);
            segments.remove(segment);
            diskFailed = false;
        }
        spooled.inMemory = null;
        spooled.segment = null;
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

    private boolean write(SpooledEvent spooled, JobEvent event) {
        Output out = new Output((int) spooled.bytes + 64, -1);
        MessageBytes.write(out, event);
        try {
            if (newest == null || newest.end >= Math.min(MAX_SEGMENT, limits.disk() / 16)) {
                newest = new Segment(store.newFile("held"));
                segments.add(newest);
            }
            newest.file.seek(newest.end);
            newest.file.write(out.getBuffer(), 0, out.position());
        } catch (IOException | UncheckedIOException e) {
            diskFailed = true;
            return false;
        }
        spooled.inMemory = null;
        spooled.segment = newest;
        spooled.offset = newest.end;
        spooled.length = out.position();
        newest.end += spooled.length;
        newest.events++;
        long charge = Math.max(spooled.length, Math.min(LEAST_ON_DISK, limits.disk() >> 16));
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
            // Nothing in the file is needed any more.
        }
        // If this fails, the file is deleted later with its directory.
        segment.path.toFile().delete();
    }
}
