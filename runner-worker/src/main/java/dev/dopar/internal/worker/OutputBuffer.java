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
 * Buffers the running task's output records. They are sent with its result, or earlier if the task is slow or writes
 * much. Until then the status file holds a copy, which survives a crash. Under backpressure, a thread that writes
 * waits. Thread-safe; no user code runs under the lock, and nothing waits while holding it.
 */
final class OutputBuffer implements Consumer<OutputRecord> {
    /** A task or a pause shorter than this cannot have run a child process. */
    private static final long NATIVE_CHECK_NANOS = 100_000;

    private static final int NATIVE_RECORDS_AT_ONCE = 64;

    private final StatusFile status;
    private final int worker;
    private final NativeOutputReader nativeOutput;
    private final ByteOutput records = new ByteOutput();
    private final ByteOutput stray = new ByteOutput();
    private volatile @Nullable Thread muted;
    /** Whether the running task has written anything. If not, the methods for each task skip the lock. */
    private volatile boolean taskHasOutput;

    /** Whether native code or a child process has written during this job. If so, every task is checked for that. */
    private volatile boolean nativeSeen;

    private long nativeCheckedAt;
    private boolean behind;
    private long limit = Long.MAX_VALUE;
    private volatile @Nullable ProgramSession session;

    /** Where the last whole record ends. A stack overflow may have left part of another behind it. */
    private int length;

    /** A bit for each kind of record that has been written, and whose classes are therefore initialized. */
    private int warmedUp;

    /** The id of the {@link BackpressureWait} that is shown while child processes are suspended, or 0. */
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

    /** Adds a record, and may first wait under backpressure. Any thread may call it. */
    @Override
    public void accept(OutputRecord record) {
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
        } while (!tryAppend(owner, record, mayWait));
    }

    /** Returns false if earlier output of child processes must go first, and there is no room for it. */
    private synchronized boolean tryAppend(@Nullable ProgramSession owner, OutputRecord record, boolean mayWait) {
        if ((warmedUp & (1 << record.via().ordinal())) == 0) {
            // A stack overflow in a class initializer would break that class for good.
            StackHeadroom.requireForSend();
            warmedUp |= 1 << record.via().ordinal();
        }
        if (owner != null && owner != session) {
            sendWithoutTask(owner, 0, record);
            return true;
        }
        if (nativeSeen || record.time() - nativeCheckedAt > NATIVE_CHECK_NANOS) {
            if (!collectNative() && mayWait) {
                return false;
            }
            nativeCheckedAt = record.time();
        }
        append(record);
        return true;
    }

    /** Drops what the given thread writes, until called with null. */
    @Nullable
    Thread mute(@Nullable Thread thread) {
        Thread before = muted;
        muted = thread;
        return before;
    }

    synchronized void beginSlice(ProgramSession from, Command.RunSlice slice, long entryLimit) {
        limit = entryLimit;
        if (session == null) {
            // The JVM's own start-up messages belong to no task.
            nativeOutput.skip();
        }
        nativeSeen &= session == from && job == slice.job();
        session = from;
        job = slice.job();
        attempt = slice.attempt();
        index = slice.from();
        inSlice = true;
    }

    /** Collects what child processes have written during a task, waiting under backpressure if it must. */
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

    /** Attaches the records to the result that was added last. Returns whether earlier ones were sent ahead. */
    boolean moveTo(ResultBatchWriter results) {
        if (!taskHasOutput) {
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
        if (taskHasOutput) {
            synchronized (this) {
                // Another thread may have written since the task ended.
                sendAll();
                sent = 0;
                status.resetLog(0);
                taskHasOutput = false;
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

    /** Collects native output, and sends all buffered records. Runs on the control thread. */
    synchronized void tick() {
        ProgramSession to = session;
        if (to == null) {
            return;
        }
        collectNative();
        sendAll();
        nativeOutput.boundFiles();
        if (!nativeOutput.hasSuspendedWriters() || to.data.hasRoom()) {
            to.wait.hide(childrenWait);
            childrenWait = 0;
        } else if (status.waitId() == 0) {
            childrenWait = to.wait.show();
        }
    }

    /** Returns whether a tick would have output of child processes to send. Runs on the control thread. */
    synchronized boolean isBehind() {
        return behind && session != null && session.data.hasRoom();
    }

    synchronized void forget(ProgramSession ended) {
        session = session == ended ? null : session;
    }

    /** Appends as much native output as there is room for, and returns whether that was all. */
    private boolean collectNative() {
        ProgramSession to = session;
        for (int count = 0; nativeOutput.hasNext(); count++) {
            StackHeadroom.requireForSend();
            behind = count == NATIVE_RECORDS_AT_ONCE || (to != null && !to.data.hasRoom());
            OutputRecord record = behind ? null : nativeOutput.next();
            if (record == null) {
                return !behind;
            }
            nativeSeen = true;
            append(record);
        }
        behind = false;
        return true;
    }

    private void append(OutputRecord entry) {
        OutputRecord record = entry.text().length() + (long) entry.details().thrown().length <= limit
                ? entry
                : OutputRecord.warning("A log entry is left out, since it is larger than " + Text.bytes(limit)
                        + ". It begins: " + Text.oneLine(entry.text(), 200));
        ProgramSession to = session;
        if (!inSlice) {
            if (to != null) {
                sendWithoutTask(to, job, record);
            }
            return;
        }
        if (!taskHasOutput) {
            taskHasOutput = true;
        }
        records.setPosition(length);
        OutputRecordCodec.write(records, record);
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

    /** Sends a record that belongs to no task, such as one from a thread that a task left running. */
    private void sendWithoutTask(ProgramSession to, long lastJob, OutputRecord record) {
        StackHeadroom.requireForSend();
        stray.clear();
        OutputRecordCodec.write(stray, record);
        to.data.send(new JobEvent.Printed(lastJob, TaskOutputLine.NO_TASK, 1, worker, stray.toBytes()));
    }
}
