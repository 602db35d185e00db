package dev.dopar.internal.worker;

import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.protocol.WorkerFiles;
import dev.dopar.internal.task.ResultBatchWriter;
import dev.dopar.internal.util.StackHeadroom;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.ByteOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The running task's records. They travel with its result, or ahead of it if it is slow or says much. Until they have
 * left, a copy lies in the status file. A thread that writes waits while the program has no room. Thread-safe; no user code
 * runs under its lock, and nothing waits there.
 */
final class OutputBuffer implements Consumer<OutputRecord> {
    /** A task or a pause shorter than this cannot have run a child process. */
    private static final long NATIVE_CHECK_NANOS = 100_000;

    private static final int PIECES_AT_ONCE = 64;

    private final StatusFile status;
    private final int worker;
    private final NativeOutputReader nativeOutput;
    private final ByteOutput records = new ByteOutput();
    private final ByteOutput stray = new ByteOutput();
    private volatile @Nullable Thread muted;
    private volatile boolean touched;

    /** Native code has written during this job, so it is checked for after every task. */
    private volatile boolean nativeSeen;

    private long nativeCheckedAt;
    private boolean behind;
    private long limit = Long.MAX_VALUE;
    private volatile @Nullable ProgramSession session;

    /** Where the last whole record ends. A stack overflow may have left part of another behind it. */
    private int length;

    /** A bit for each kind of record that has been written. */
    private int warmedUp;

    /** The number of the wait of child processes that are stopped, or 0. */
    private long childrenWait;

    private boolean inSlice;
    private long job;
    private int attempt;
    private long index;
    private long sent;

    OutputBuffer(StatusFile status, WorkerFiles files) throws IOException {
        this.status = status;
        this.worker = files.worker();
        this.nativeOutput = new NativeOutputReader(status, files);
    }

    /** Any thread. */
    @Override
    public void accept(OutputRecord logged) {
        Thread thread = Thread.currentThread();
        if (thread == muted) {
            return;
        }
        ProgramSession owner = RemoteClassLoader.sessionOf(thread);
        boolean mayWait;
        do {
            ProgramSession target = owner == null ? session : owner;
            mayWait = target != null && !target.isControlThread();
            if (target != null && mayWait) {
                target.data.awaitRoom();
            }
        } while (!tryAppend(owner, logged, mayWait));
    }

    /** Returns false if earlier output of child processes must go first, and there is no room for it. */
    private synchronized boolean tryAppend(@Nullable ProgramSession owner, OutputRecord logged, boolean mayWait) {
        if ((warmedUp & (1 << logged.via().ordinal())) == 0) {
            // An overflow in a class's initializer would break that class for good.
            StackHeadroom.requireForSend();
            warmedUp |= 1 << logged.via().ordinal();
        }
        if (owner != null && owner != session) {
            sendStray(owner, 0, logged);
            return true;
        }
        if (nativeSeen || logged.time() - nativeCheckedAt > NATIVE_CHECK_NANOS) {
            if (!collectNative() && mayWait) {
                return false;
            }
            nativeCheckedAt = logged.time();
        }
        append(logged);
        return true;
    }

    /** Drops what this thread writes, until called with null. */
    void mute(@Nullable Thread thread) {
        muted = thread;
    }

    synchronized void beginSlice(ProgramSession from, Command.RunSlice slice, long entryLimit) {
        limit = entryLimit;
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

    /** Waits until all that child processes have written is in. */
    void afterTask(ProgramSession from, long nanos, boolean check) {
        if (check || nativeSeen || nanos > NATIVE_CHECK_NANOS) {
            while (!finishNative()) {
                from.data.awaitRoom();
            }
        }
    }

    private synchronized boolean finishNative() {
        boolean all = collectNative();
        if (all) {
            nativeOutput.emptyUnlessInUse();
        }
        return all;
    }

    /** Gives the records to the task that was added last. Returns whether some have left already. */
    boolean moveTo(ResultBatchWriter results) {
        if (!touched) {
            return false;
        }
        synchronized (this) {
            if (length > 0) {
                results.addLogs(records.getBuffer(), length);
                records.clear();
                length = 0;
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
                status.resetLog(0);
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
        ProgramSession to = session;
        if (length > 0 && to != null) {
            to.data.send(new JobEvent.Printed(job, index, attempt, worker, Arrays.copyOf(records.getBuffer(), length)));
            sent += length;
            records.clear();
            length = 0;
            status.resetLog(sent);
        }
    }

    /** Control thread. */
    synchronized void tick() {
        ProgramSession to = session;
        if (to == null) {
            return;
        }
        collectNative();
        sendAll();
        nativeOutput.boundFiles();
        if (!nativeOutput.holdsWriters() || to.data.hasRoom()) {
            to.wait.hide(childrenWait);
            childrenWait = 0;
        } else if (status.waitId() == 0) {
            childrenWait = to.wait.show();
        }
    }

    /** Control thread. Whether a tick would have output of child processes to send. */
    synchronized boolean isBehind() {
        return behind && session != null && session.data.hasRoom();
    }

    synchronized void forget(ProgramSession ended) {
        session = session == ended ? null : session;
    }

    /** Takes as much as there is room for, and says whether that was all. */
    private boolean collectNative() {
        ProgramSession to = session;
        for (int pieces = 0; nativeOutput.hasNext(); pieces++) {
            StackHeadroom.requireForSend();
            behind = pieces == PIECES_AT_ONCE || (to != null && !to.data.hasRoom());
            OutputRecord piece = behind ? null : nativeOutput.next();
            if (piece == null) {
                return !behind;
            }
            nativeSeen = true;
            append(piece);
        }
        behind = false;
        return true;
    }

    private void append(OutputRecord entry) {
        OutputRecord logged = entry.text().length() + (long) entry.details().thrown().length <= limit
                ? entry
                : OutputRecord.warning("A log entry is left out, since it is larger than " + Text.bytes(limit)
                        + ". It begins: " + Text.oneLine(entry.text(), 200));
        ProgramSession to = session;
        if (!inSlice) {
            if (to != null) {
                sendStray(to, job, logged);
            }
            return;
        }
        if (!touched) {
            touched = true;
        }
        records.setPosition(length);
        OutputRecordCodec.write(records, logged);
        int end = records.position();
        if (end > StatusFile.LOG_CAPACITY) {
            StackHeadroom.requireForSend();
            length = end;
            sendAll();
        } else {
            status.appendLog(records.getBuffer(), length, end);
            length = end;
        }
    }

    private void sendStray(ProgramSession to, long lastJob, OutputRecord logged) {
        StackHeadroom.requireForSend();
        stray.clear();
        OutputRecordCodec.write(stray, logged);
        to.data.send(new JobEvent.Printed(lastJob, TaskOutputLine.NO_TASK, 1, worker, stray.toBytes()));
    }
}
