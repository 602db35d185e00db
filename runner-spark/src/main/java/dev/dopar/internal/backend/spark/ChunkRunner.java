package dev.dopar.internal.backend.spark;

import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.MessageBytes;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.ByteOutput;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** On an executor, runs one chunk and reports its events to the driver as they come. */
final class ChunkRunner {
    private static final int REPORT_BYTES = 1 << 20;

    /** With no events to send, a report still goes out after this many intervals, to learn of abandoned tasks. */
    private static final int QUIET_FACTOR = 2;

    private final RpcChannel driver;
    private final ExecutorRequest.From from;
    private final ExecutorSlot slot;
    private final DriverResponse.Assignment assignment;
    private final BitSet done = new BitSet();
    private final ByteOutput unsent = new ByteOutput();
    private long sentAt = System.nanoTime();

    ChunkRunner(RpcChannel driver, ExecutorRequest.From from, ExecutorSlot slot, DriverResponse.Assignment assignment) {
        this.driver = driver;
        this.from = from;
        this.slot = slot;
        this.assignment = assignment;
    }

    /** Runs the chunk, and returns the driver's next instruction for this Spark task. */
    DriverResponse run() throws IOException {
        JobEvent.Broken broken = slot.prepare(assignment, event -> MessageBytes.write(unsent, event));
        if (broken != null) {
            MessageBytes.write(unsent, broken);
            return report(true);
        }
        SlotJob job = slot.open(assignment.job(), assignment.holdings());
        Chunk chunk = slot.chunkOf(assignment.chunk(), assignment.holdings());
        if (job.isSetUp()) {
            MessageBytes.write(unsent, new JobEvent.SetUp(from.job()));
            return report(true);
        }
        byte[] inputs = allocate(assignment.inputBytes());
        if (inputs == null) {
            refuse(chunk);
            return report(true);
        }
        for (int have = 0; have < inputs.length; ) {
            DriverResponse answer = have == 0
                    ? new DriverResponse.Bytes(assignment.inputs())
                    : driver.ask(new ExecutorRequest.Fetch(from, have));
            if (!(answer instanceof DriverResponse.Bytes bytes)) {
                return answer;
            }
            System.arraycopy(bytes.piece(), 0, inputs, have, bytes.piece().length);
            have += bytes.piece().length;
        }
        boolean whole = false;
        try {
            giveUp(job, chunk, assignment.done());
            job.run.offer(chunk.withInputs(inputs));
            whole = follow(job, chunk);
        } finally {
            if (!whole) {
                slot.forget(from.job());
            }
        }
        return report(true);
    }

    /** Forwards events until the chunk is done. Returns whether the job can continue in this slot. */
    private boolean follow(SlotJob job, Chunk chunk) throws IOException {
        boolean isSetup = job.plan.kind() == JobPlan.Kind.SETUP;
        while (done.nextClearBit(0) < chunk.count()) {
            JobEvent event = job.poll();
            if (event != null) {
                add(event);
            }
            if (event instanceof JobEvent.Broken || (event instanceof JobEvent.Failed && isSetup)) {
                return false;
            } else if (event instanceof JobEvent.SetUp) {
                done.set(0);
            } else if (event instanceof JobEvent.Failed failed) {
                end(chunk, failed.index(), 1);
            } else if (event instanceof JobEvent.Results results && !isSetup) {
                end(chunk, results.first(), results.count());
            }
            long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - sentAt);
            boolean isDue = (event instanceof JobEvent.Failed && job.plan.has(JobPlan.Flag.STOPS_AT_FAILURE))
                    || unsent.position() > REPORT_BYTES
                    || millis > (long) assignment.reportMillis() * (unsent.position() == 0 ? QUIET_FACTOR : 1);
            if (isDue && done.nextClearBit(0) < chunk.count()) {
                if (!(report(false) instanceof DriverResponse.GoOn goOn)) {
                    return false;
                }
                giveUp(job, chunk, goOn.done());
            }
        }
        return !isSetup || job.isSetUp();
    }

    /** Marks tasks as done. It ignores those of an earlier, abandoned chunk, which may still end. */
    private void end(Chunk chunk, long first, int count) {
        if (first >= chunk.first() && first < chunk.end()) {
            done.set((int) (first - chunk.first()), (int) (first - chunk.first()) + count);
        }
    }

    private void giveUp(SlotJob job, Chunk chunk, BitSet unwanted) {
        unwanted.andNot(done);
        for (int start = unwanted.nextSetBit(0);
                start >= 0;
                start = unwanted.nextSetBit(unwanted.nextClearBit(start))) {
            job.run.abandon(chunk.first() + start, chunk.first() + unwanted.nextClearBit(start));
        }
        done.or(unwanted);
    }

    private void add(JobEvent event) throws IOException {
        if (event instanceof JobEvent.Results results && results.file().bytes() > 0) {
            // Earlier events go first, so that the driver has only one file from this Spark task at a time.
            report(false);
            Path file = Path.of(results.file().path());
            try (InputStream in = new FileInputStream(file.toFile())) {
                for (byte[] piece = in.readNBytes(ExecutorRequest.PIECE);
                        piece.length > 0;
                        piece = in.readNBytes(ExecutorRequest.PIECE)) {
                    driver.ask(new ExecutorRequest.Piece(from, piece));
                }
            } finally {
                Files.deleteIfExists(file);
            }
        }
        MessageBytes.write(unsent, event);
    }

    private DriverResponse report(boolean last) {
        byte[] events = unsent.toBytes();
        unsent.clear();
        DriverResponse answer =
                driver.ask(new ExecutorRequest.Report(from, slot.id, assignment.number(), events, last));
        sentAt = System.nanoTime();
        return answer;
    }

    private void refuse(Chunk chunk) {
        TaskFailure failure = new TaskFailure(
                TaskFailure.Kind.NOT_SHIPPABLE,
                "its input of " + Text.bytes(assignment.inputBytes()) + " does not fit in the executor's heap of "
                        + Text.bytes(Runtime.getRuntime().maxMemory()) + ".",
                "Raise spark.executor.memory, or send a path in its place.",
                Message.NO_BODY);
        for (long index = chunk.first(); index < chunk.end(); index++) {
            MessageBytes.write(unsent, new JobEvent.Failed(from.job(), 0, index, 1, 0, OutputRecord.now(), 0, failure));
        }
    }

    /** Returns a new array, or null if it could exhaust the executor's heap and so fail other tasks too. */
    private static byte @Nullable [] allocate(int bytes) {
        try {
            return bytes > Runtime.getRuntime().maxMemory() / 2 ? null : new byte[bytes];
        } catch (OutOfMemoryError e) {
            return null;
        }
    }
}
