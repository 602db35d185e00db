package dev.dopar.internal.task;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.Reply;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ValueReader;
import dev.dopar.internal.value.graph.ValueWriter;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/** Encodes the results and output of consecutive tasks into one {@link JobEvent.Results}. Not thread-safe. */
public final class ResultBatchWriter {
    private final LoadedJob job;
    private final int worker;
    private final boolean timed;
    private final ValueWriter values;
    private final ValueReader copies;
    private final ClassLoaderIds loaders;
    private @Nullable ValueWriter copier;
    private final ByteOutput logs = new ByteOutput();
    private @Nullable BinaryOperator<@Nullable Object> merge;
    private @Nullable Object merged;
    private boolean mergeFailed;
    private long slice;
    private long first;
    private int count;
    private int attempt;
    private long taskNanos;

    public ResultBatchWriter(LoadedJob job, ClassLoaderIds loaders, int worker) {
        this.job = job;
        this.worker = worker;
        this.timed = job.plan().has(JobPlan.Flag.TIMED);
        this.copies = new ValueReader(loaders);
        this.loaders = loaders;
        this.values =
                new ValueWriter(loaders, job.plan().settings().resultLimit(), job.shared(), purposeOf(job.plan()));
    }

    public void begin(long sliceId, long from, int sliceAttempt, boolean fold) {
        slice = sliceId;
        first = from;
        attempt = sliceAttempt;
        merge = fold ? job.merge() : null;
    }

    /** Adds a result. Throws {@link UnsendableException}, and adds nothing, if the result cannot be sent. */
    public void add(@Nullable Object result, long started, long nanos) {
        if (merge != null) {
            fold(merge, result);
        } else {
            values.write(result);
            if (timed) {
                values.writeNumber(started);
                values.writeNumber(nanos);
            }
        }
        count++;
        taskNanos += job.context().lastNanos();
    }

    /** Adds output records to the task that was added last. */
    public void addLogs(byte[] records, int length) {
        logs.writeVarInt(count - 1, true);
        logs.writeVarInt(length, true);
        logs.writeBytes(records, 0, length);
    }

    /** Skips the next task, which failed and is reported separately. Call only when the batch is empty. */
    public void skipOne() {
        first++;
    }

    public int count() {
        return count;
    }

    public boolean isFolding() {
        return merge != null;
    }

    /** Returns whether {@link #take} has objects left to encode or to compare. */
    public boolean runsUserCode() {
        return merge != null || values.owesCheck();
    }

    public int bytes() {
        return values.size() + logs.position();
    }

    /**
     * Empties the batch, which must not be empty. Returns its results or, if merging failed, a message that gives its
     * tasks back to be run again.
     */
    public Message take(long busyNanos) {
        if (merge != null && !mergeFailed) {
            try {
                values.write(merged);
            } catch (UnsendableException e) {
                mergeFailed = true;
            }
        }
        if (!values.settle()) {
            job.warn(
                    job.location() + " result",
                    "The task at " + job.location()
                            + " returns part of a captured or static value that tasks also change."
                            + " Results may show a later state of it than in the plain loop. Return a copy.");
        }
        Message message = mergeFailed
                ? new Reply.Returned(slice, count, true)
                : new JobEvent.Results(
                        job.id(),
                        slice,
                        first,
                        count,
                        attempt,
                        worker,
                        merge != null,
                        new JobEvent.Times(busyNanos, taskNanos, job.hasReport() ? OutputRecord.now() : 0),
                        logs.position() == 0 ? Message.NO_BODY : logs.toBytes(),
                        JobEvent.InFile.NONE,
                        values.finish());
        merge = mergeFailed ? null : merge;
        mergeFailed = false;
        merged = null;
        first += count;
        count = 0;
        taskNanos = 0;
        logs.clear();
        return message;
    }

    /** Merges a result. If that throws, the tasks run again and the program merges them, as the plain loop would. */
    private void fold(BinaryOperator<@Nullable Object> operator, @Nullable Object result) {
        try {
            merged = count == 0 || mergeFailed ? result : operator.apply(merged, result);
            if (merged == result && !BuiltinType.isSimple(result)) {
                // Copy the result, since the next task may reuse the object, and the merge may change it.
                copier = copier == null
                        ? new ValueWriter(
                                loaders, job.plan().settings().resultLimit(), job.shared(), ValueWriter.Purpose.OF_JOB)
                        : copier;
                copier.write(result);
                merged = copies.open(copier.finish()).read();
            }
        } catch (Exception | StackOverflowError | AssertionError | LinkageError e) {
            mergeFailed = true;
        }
    }

    private static ValueWriter.Purpose purposeOf(JobPlan plan) {
        if (plan.kind() != JobPlan.Kind.LOOP) {
            return ValueWriter.Purpose.CALL_RESULTS;
        }
        return plan.has(JobPlan.Flag.HAS_CHECKPOINT)
                ? ValueWriter.Purpose.RECORDED_RESULTS
                : ValueWriter.Purpose.RESULTS;
    }
}
