package dev.dopar.internal.job;

import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.Message;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A job's events, from their arrival until they are used. Past a limit they lie on disk, so the back end never has to
 * wait, and a task that logs a gigabyte behind a slow one costs no memory.
 */
final class Inbox {
    private static final long MEMORY_BYTES = 16 << 20;

    /** An event with its weight in memory, or its outline and its place on disk. */
    static final class Held {
        /** Without its body and logs, if they lie on disk. */
        final JobEvent outline;

        private final int logBytes;
        private final int bodyBytes;
        private final long offset;

        private Held(JobEvent outline, int logBytes, int bodyBytes, long offset) {
            this.outline = outline;
            this.logBytes = logBytes;
            this.bodyBytes = bodyBytes;
            this.offset = offset;
        }

        int bodyBytes() {
            return bodyBytes;
        }

        boolean hasLogs() {
            return logBytes > 0;
        }
    }

    private final Blob.Store store;
    private final Deque<Held> arrived = new ArrayDeque<>();
    private long memoryBytes;
    private volatile long resultBytes;
    private @Nullable Path path;
    private @Nullable RandomAccessFile spill;
    private long spillEnd;
    private long spilled;
    private boolean closed;

    Inbox(Blob.Store store) {
        this.store = store;
    }

    /** Any thread. */
    synchronized void add(JobEvent event) {
        if (closed) {
            return;
        }
        byte[] logs = event instanceof JobEvent.Results results ? results.logs() : Message.NO_BODY;
        byte[] body = event.body();
        boolean bulky = event instanceof JobEvent.Results || event instanceof JobEvent.Printed;
        if (event instanceof JobEvent.Results) {
            resultBytes += body.length;
        }
        if (bulky && memoryBytes > MEMORY_BYTES) {
            arrived.add(spill(event, logs, body));
        } else {
            memoryBytes += logs.length + body.length;
            arrived.add(new Held(event, logs.length, body.length, -1));
        }
        notifyAll();
    }

    synchronized @Nullable Held poll() {
        return arrived.poll();
    }

    /** Waits, at most about this long, for something to poll. */
    @SuppressWarnings("WaitNotInLoop") // the caller loops
    synchronized void await(long nanos) throws InterruptedException {
        if (arrived.isEmpty() && !closed) {
            TimeUnit.NANOSECONDS.timedWait(this, nanos);
        }
    }

    /** The size of the results that have arrived and not been released. */
    long resultBytes() {
        return resultBytes;
    }

    synchronized JobEvent load(Held held) {
        if (held.offset < 0) {
            return held.outline;
        } else if (spill == null) {
            throw new CancellationException("The job was cancelled.");
        }
        byte[] logs = new byte[held.logBytes];
        byte[] body = new byte[held.bodyBytes];
        try {
            spill.seek(held.offset);
            spill.readFully(logs);
            spill.readFully(body);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read held-back output from " + path, e);
        }
        return with(held.outline, logs, body);
    }

    /** Loads an event for the last time. */
    synchronized JobEvent take(Held held) {
        JobEvent event = load(held);
        if (event instanceof JobEvent.Results) {
            resultBytes -= held.bodyBytes;
        }
        if (held.offset < 0) {
            memoryBytes -= held.logBytes + held.bodyBytes;
        } else if (--spilled == 0) {
            spillEnd = 0;
        }
        return event;
    }

    synchronized void close() {
        closed = true;
        notifyAll();
        try {
            if (spill != null && path != null) {
                spill.close();
                Files.deleteIfExists(path);
            }
        } catch (IOException e) {
            // The file goes with its directory.
        }
        spill = null;
    }

    private Held spill(JobEvent event, byte[] logs, byte[] body) {
        try {
            if (spill == null) {
                path = store.newFile("held");
                spill = new RandomAccessFile(path.toFile(), "rw");
            }
            spill.seek(spillEnd);
            spill.write(logs);
            spill.write(body);
        } catch (IOException e) {
            closed = true;
            String text = "Cannot hold back the job's output in " + path + ": " + e.getMessage()
                    + ". Free some space there, set java.io.tmpdir to a larger disk, or use logs(LogOrder.LIVE).";
            return new Held(JobEvent.Broken.because(event.job(), text), 0, 0, -1);
        }
        Held held = new Held(with(event, Message.NO_BODY, Message.NO_BODY), logs.length, body.length, spillEnd);
        spillEnd += (long) logs.length + body.length;
        spilled++;
        return held;
    }

    private static JobEvent with(JobEvent event, byte[] logs, byte[] body) {
        if (event instanceof JobEvent.Results r) {
            return new JobEvent.Results(
                    r.job(),
                    r.slice(),
                    r.first(),
                    r.count(),
                    r.attempt(),
                    r.worker(),
                    r.folded(),
                    r.busyNanos(),
                    logs,
                    body);
        }
        JobEvent.Printed printed = (JobEvent.Printed) event;
        return new JobEvent.Printed(printed.job(), printed.index(), printed.attempt(), printed.worker(), body);
    }
}
