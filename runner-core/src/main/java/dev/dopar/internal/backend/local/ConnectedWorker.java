package dev.dopar.internal.backend.local;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.scheduler.WorkerStatus;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.StatusFile;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The pool's view of one worker process: its two connections, its files and whether it is still alive. */
final class ConnectedWorker implements JobRouter.Peer {

    final int id;
    final WorkerProvider.Handle handle;
    final StatusFile status;

    /**
     * The worker's stdout and stderr files. They are opened at once, because a standing cluster deletes them as soon as
     * the worker exits.
     */
    final RandomAccessFile[] streams = new RandomAccessFile[2];

    @Nullable
    WorkerConnection data;

    @Nullable
    WorkerConnection control;

    boolean frozen;

    private final long program;
    private final List<ConnectedWorker> unflushed;
    private final FreezeDetector freezes;
    private boolean listed;
    private boolean quitting;
    private long lingeredMillis;
    private long seenSlice;
    private long seenIndex;
    private long seenSince = OutputRecord.now();

    /** Opens the worker's files. This object adds itself to {@code unflushed} when it has data to {@link #flush}. */
    ConnectedWorker(int id, WorkerProvider.Handle handle, long program, List<ConnectedWorker> unflushed)
            throws IOException {
        this.id = id;
        this.handle = handle;
        this.program = program;
        this.unflushed = unflushed;
        status = StatusFile.open(handle.files().statusFile());
        freezes = new FreezeDetector(handle);
        for (int i = 0; i < streams.length; i++) {
            streams[i] = new RandomAccessFile(handle.files().stream(i).toFile(), "r");
        }
    }

    boolean isUp() {
        return data != null && control != null;
    }

    @Override
    public void sendData(Command command) {
        requireNonNull(data).send(command);
        markUnflushed();
    }

    @Override
    public void sendControl(Command command) {
        quitting |= command instanceof Command.Quit;
        requireNonNull(control).send(command);
        markUnflushed();
    }

    @Override
    public void kill() {
        handle.kill();
    }

    void markUnflushed() {
        if (!listed) {
            listed = true;
            unflushed.add(this);
        }
    }

    void flush() {
        listed = false;
        if (data != null && control != null) {
            data.flush();
            control.flush();
        }
    }

    /** Reads all that the worker sent before it exited. */
    void drain() {
        requireNonNull(control).drain();
        requireNonNull(data).drain();
    }

    WorkerStatus readStatus() {
        StatusFile.Phase phase = status.phase();
        boolean foreign = phase != StatusFile.Phase.IDLE && status.program() != program;
        WorkerStatus now = new WorkerStatus(phase, foreign, status.slice(), status.index(), status.waitId());
        if (now.slice() != seenSlice || now.index() != seenIndex) {
            seenSlice = now.slice();
            seenIndex = now.index();
            seenSince = OutputRecord.now();
        }
        return now;
    }

    /** Returns when the task in the latest status was first seen, in nanoseconds since the epoch. */
    long seenSince() {
        return seenSince;
    }

    /** Kills the worker if it is frozen, or still runs {@code exitMillis} after disconnecting or being told to quit. */
    void killIfUnresponsive(long tickMillis, long exitMillis) {
        boolean connected =
                requireNonNull(data).isOpen() && requireNonNull(control).isOpen();
        lingeredMillis += quitting || !connected ? tickMillis : 0;
        frozen |= freezes.isFrozen(status.heartbeat(), tickMillis);
        if (frozen || lingeredMillis > exitMillis) {
            handle.kill();
        }
    }

    void close() {
        for (WorkerConnection connection : new WorkerConnection[] {data, control}) {
            if (connection != null) {
                connection.close();
            }
        }
        for (RandomAccessFile stream : streams) {
            try {
                stream.close();
            } catch (IOException e) {
                // The file was only read, so nothing is lost.
            }
        }
    }
}
