package dev.dopar.internal.worker;

import dev.dopar.internal.codec.Sink;
import dev.dopar.internal.exec.ResultBatch;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.WorkerFiles;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The running task's records. They travel with its result, or ahead of it if it is slow or says much. Until they have
 * left, a copy lies in the black box. Thread-safe; no user code runs under its lock.
 */
final class LogBuffer implements Consumer<Logged> {
    /** A task or a pause shorter than this cannot have run a child process. */
    private static final long NATIVE_CHECK_NANOS = 100_000;

    private final BlackBox box;
    private final int worker;
    private final NativeOutput nativeOutput;
    private final Sink records = new Sink();
    private final Sink stray = new Sink();
    private volatile @Nullable Thread muted;
    private volatile boolean touched;

    /** Native code has written during this job, so it is checked for after every task. */
    private volatile boolean nativeSeen;

    private long nativeCheckedAt;
    private @Nullable Session session;
    private boolean inSlice;
    private long job;
    private int attempt;
    private long index;
    private long sent;

    LogBuffer(BlackBox box, WorkerFiles files) throws IOException {
        this.box = box;
        this.worker = files.worker();
        this.nativeOutput = new NativeOutput(box, files);
    }

    /** Any thread. */
    @Override
    public void accept(Logged logged) {
        Thread thread = Thread.currentThread();
        if (thread == muted) {
            return;
        }
        Session owner = RemoteLoader.sessionOf(thread);
        synchronized (this) {
            if (owner != null && owner != session) {
                sendStray(owner, 0, logged);
                return;
            }
            if (nativeSeen || logged.time() - nativeCheckedAt > NATIVE_CHECK_NANOS) {
                nativeCheckedAt = logged.time();
                collectNative();
            }
            append(logged);
        }
    }

    /** Drops what this thread writes, until called with null. */
    void mute(@Nullable Thread thread) {
        muted = thread;
    }

    synchronized void beginSlice(Session from, Command.RunSlice slice) {
        if (session == null) {
            // The JVM's own start-up messages are no task's.
            nativeOutput.skip();
        }
        nativeSeen &= session == from && job == slice.job();
        session = from;
        job = slice.job();
        attempt = slice.attempt();
        index = slice.from();
        inSlice = true;
    }

    void afterTask(long nanos, boolean check) {
        if (check || nativeSeen || nanos > NATIVE_CHECK_NANOS) {
            synchronized (this) {
                collectNative();
                nativeOutput.emptyFiles();
            }
        }
    }

    /** Gives the records to the task that was added last. Returns whether some have left already. */
    boolean moveTo(ResultBatch results) {
        if (!touched) {
            return false;
        }
        synchronized (this) {
            if (records.position() > 0) {
                results.addLogs(records.getBuffer(), records.position());
                records.clear();
            }
            return sent > 0;
        }
    }

    void beginTask(long next) {
        if (touched) {
            synchronized (this) {
                // Another thread may have written since the task ended.
                sendAll();
                sent = 0;
                box.resetLog(0);
                touched = false;
            }
        }
        index = next;
    }

    synchronized void endSlice() {
        beginTask(index);
        inSlice = false;
    }

    synchronized void sendAll() {
        if (records.position() > 0 && session != null) {
            session.data.send(new JobEvent.Printed(job, index, attempt, worker, records.toBytes()));
            sent += records.position();
            records.clear();
            box.resetLog(sent);
        }
    }

    synchronized void tick() {
        if (session != null) {
            collectNative();
            sendAll();
        }
    }

    synchronized void forget(Session ended) {
        session = session == ended ? null : session;
    }

    private void collectNative() {
        for (Logged piece = nativeOutput.next(); piece != null; piece = nativeOutput.next()) {
            nativeSeen = true;
            append(piece);
        }
    }

    private void append(Logged logged) {
        if (!inSlice) {
            if (session != null) {
                sendStray(session, job, logged);
            }
            return;
        }
        int from = records.position();
        LogCodec.write(records, logged);
        if (!touched) {
            touched = true;
        }
        if (records.position() > BlackBox.LOG_CAPACITY) {
            sendAll();
        } else {
            box.appendLog(records.getBuffer(), from, records.position());
        }
    }

    private void sendStray(Session to, long lastJob, Logged logged) {
        stray.clear();
        LogCodec.write(stray, logged);
        to.data.send(new JobEvent.Printed(lastJob, TaskLine.NO_TASK, 1, worker, stray.toBytes()));
    }
}
