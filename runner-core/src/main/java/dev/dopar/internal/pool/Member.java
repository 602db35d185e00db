package dev.dopar.internal.pool;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.log.Logged;
import dev.dopar.internal.schedule.Sighting;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.Message;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The pool's side of one worker: its connections, what it has been sent, and its vital signs. */
final class Member {
    /** How long a worker may outlive its connection, or a request to exit. */
    private static final long LINGER_MILLIS = 3000;

    final int id;
    final WorkerSupply.Handle handle;
    final BlackBox box;
    final Set<Long> jobs = new HashSet<>();
    final Set<Long> blobs = new HashSet<>();

    /** Opened at once, because a standing cluster deletes them as soon as the worker exits. */
    final RandomAccessFile[] streams = new RandomAccessFile[2];

    @Nullable
    Connection data;

    @Nullable
    Connection control;

    boolean up;
    boolean retiring;
    boolean frozen;

    /** Bytes of the running task's records that have arrived. */
    long printed;

    byte[] stuckAt = Message.NO_BODY;

    private final Pulse pulse;
    private long lingeredMillis;
    private long seenSlice;
    private long seenIndex;
    private long seenSince = Logged.now();

    Member(int id, WorkerSupply.Handle handle) throws IOException {
        this.id = id;
        this.handle = handle;
        box = BlackBox.open(handle.files().blackBox());
        pulse = new Pulse(box, handle);
        for (int i = 0; i < streams.length; i++) {
            streams[i] = new RandomAccessFile(handle.files().stream(i).toFile(), "r");
        }
    }

    void sendData(Command command) {
        requireNonNull(data).send(command);
    }

    void sendControl(Command command) {
        requireNonNull(control).send(command);
    }

    void sendBlob(Blob blob) {
        if (blobs.add(blob.id())) {
            sendData(new Command.PutBlob(blob.id(), Objects.toString(blob.file(), ""), blob.size(), blob.bytes()));
        }
    }

    void flush() {
        if (data != null && control != null) {
            data.flush();
            control.flush();
        }
    }

    Sighting sight(long program) {
        BlackBox.Phase phase = box.phase();
        Sighting sighting =
                new Sighting(phase, phase != BlackBox.Phase.IDLE && box.program() != program, box.slice(), box.index());
        if (sighting.slice() != seenSlice || sighting.index() != seenIndex) {
            seenSlice = sighting.slice();
            seenIndex = sighting.index();
            seenSince = Logged.now();
        }
        return sighting;
    }

    /** When the task last sighted was first sighted, in nanoseconds since the epoch. */
    long seenSince() {
        return seenSince;
    }

    /** Kills a worker that has frozen or is slow to leave. */
    void checkPulse(long tickMillis) {
        boolean connected =
                requireNonNull(data).isOpen() && requireNonNull(control).isOpen();
        lingeredMillis += retiring || !connected ? tickMillis : 0;
        frozen |= pulse.isFrozen(tickMillis);
        if (frozen || lingeredMillis > LINGER_MILLIS) {
            handle.kill();
        }
    }

    void close() {
        for (Connection connection : new Connection[] {data, control}) {
            if (connection != null) {
                connection.close();
            }
        }
        for (RandomAccessFile stream : streams) {
            try {
                stream.close();
            } catch (IOException e) {
                // It was only read.
            }
        }
    }
}
