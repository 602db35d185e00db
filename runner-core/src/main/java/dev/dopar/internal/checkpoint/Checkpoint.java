package dev.dopar.internal.checkpoint;

import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.checkpoint.v1.V1Keys;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.ByteInput;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.ByteSource;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Records a job's successful tasks in a {@link JournalFile}, and finds them by the content of their inputs when the job
 * runs again. A journal begun in format version 1 keeps its old records, which are matched by that version's rules, and
 * gains new ones in the current format. Thread-safe.
 */
public final class Checkpoint {
    private static final byte TASK = 'T';
    private static final byte DONE = 'D';

    /** The maximum size in bytes of the part of a record that precedes its logs. */
    private static final int MAX_HEADER_BYTES = 64;

    /** Computes the fingerprints that identify a task and each of its inputs. */
    public interface Identity {
        /** Returns what results depend on besides their inputs, including the present state of each recorded part. */
        TaskParts parts(TaskParts recorded);

        /** Returns the parts as an earlier release computed them, given those that it recorded. */
        Map<String, Fingerprint> earlierParts(int formatVersion, Map<String, Fingerprint> recorded);

        /** Returns the parts that could not be read until tasks had run. */
        default TaskParts partsAfterTasks() {
            return TaskParts.NONE;
        }

        Input identify(@Nullable Object input);

        /** Identifies an input as release 0.1 did in format version 2. */
        EarlierInput identifyAsEarlier(@Nullable Object input);
    }

    /**
     * An input's identity.
     *
     * @param code a hash of what the task reaches only through this input's classes
     * @param parts what those classes add to the task's parts
     */
    public record Input(Fingerprint content, long code, TaskParts parts) {}

    /** An input's identity in an earlier release, with a test of the hash that was recorded for its code. */
    public record EarlierInput(Fingerprint content, LongPredicate hasCode) {}

    /** The key of one occurrence of an input. The earlier keys are null unless the journal has such records. */
    public record Key(
            Fingerprint content,
            long code,
            @Nullable EarlierInput earlierKey,
            @Nullable Fingerprint version1Key) {}

    /** The details of a finished task. {@code logs} is encoded by {@link OutputRecordCodec}. */
    public record TaskDetails(int attempts, int worker, long started, long nanos, byte[] logs) {}

    /** A recorded task, and its result as a batch of one value. */
    public record RecordedTask(TaskDetails details, ByteSource value) {}

    /** How records are matched. {@code keyedByIndex} is for seeded jobs, whose results depend on their index. */
    public record Rules(Identity identity, boolean acceptsChanges, boolean keyedByIndex) {}

    /** Thrown when the job's task differs from the one whose results are recorded. */
    public static final class TaskChanged extends IllegalStateException {
        private static final long serialVersionUID = 1;

        TaskChanged(Path path, Set<String> changes, String cause) {
            super("The task has changed since the checkpoint " + path + " was written: " + String.join(", ", changes)
                    + "." + cause
                    + " To keep the recorded results all the same, add acceptChangedTask() to the job."
                    + " To start again, delete the file.");
        }
    }

    /** The index of the journal's records in one format version. */
    private static final class RecordIndex {
        final MappedLongMap offsets;
        final MappedLongMap occurrences;

        @Nullable
        TaskParts task;

        int taskCopies;

        RecordIndex(Blob.Store store) {
            offsets = new MappedLongMap(store::newFile);
            occurrences = new MappedLongMap(store::newFile);
        }
    }

    private final Path path;
    private final JournalFile journal;
    private final Identity identity;
    private final boolean keyedByIndex;
    private final boolean acceptsChanges;
    private final RecordIndex currentRecords;
    private final RecordIndex version1Records;
    private final MappedLongMap earlierOccurrences;

    /** Whether release 0.1 has written to the journal in format version 2. */
    private boolean hasEarlierRecords;

    private TaskParts task = TaskParts.NONE;
    private boolean closed;

    private Checkpoint(Path path, Rules rules, Blob.Store store) throws IOException {
        this.path = path;
        this.journal = JournalFile.open(path);
        this.identity = rules.identity();
        this.acceptsChanges = rules.acceptsChanges();
        this.keyedByIndex = rules.keyedByIndex();
        this.currentRecords = new RecordIndex(store);
        this.version1Records = new RecordIndex(store);
        this.earlierOccurrences = new MappedLongMap(store::newFile);
    }

    /** Opens or creates a checkpoint. Throws {@link TaskChanged} if it holds the results of another task. */
    public static Checkpoint open(Path path, Rules rules, Blob.Store store, Consumer<String> warn) {
        Checkpoint checkpoint = null;
        try {
            checkpoint = new Checkpoint(path, rules, store);
            int damaged = checkpoint.journal.scan(checkpoint::index);
            if (damaged > 0) {
                warn.accept("The checkpoint " + path + " is damaged in " + Text.count(damaged, "place")
                        + ". The tasks recorded there run again.");
            }
            checkpoint.checkAndRecordTask(warn);
            return checkpoint;
        } catch (IOException | RuntimeException e) {
            if (checkpoint != null) {
                checkpoint.close();
            }
            throw e instanceof IOException io
                    ? new UncheckedIOException("Cannot use the checkpoint " + path + ": " + io, io)
                    : (RuntimeException) e;
        }
    }

    /** Returns an input's key. Call once per input, in order and on one thread, because equal inputs are counted. */
    public Key keyOf(@Nullable Object input, long index) {
        Input identified = identity.identify(input);
        addParts(identified.parts());
        EarlierInput earlier = hasEarlierRecords ? identity.identifyAsEarlier(input) : null;
        Fingerprint v1Content = version1Records.offsets.size() == 0 ? null : V1Keys.ofInput(input);
        return new Key(
                numbered(identified.content(), index, currentRecords.occurrences),
                identified.code(),
                earlier == null
                        ? null
                        : new EarlierInput(numbered(earlier.content(), index, earlierOccurrences), earlier.hasCode()),
                v1Content == null
                        ? null
                        : V1Keys.keyOf(v1Content, numberOf(v1Content, index, version1Records.occurrences)));
    }

    /** Records that results from now on depend on more. Call it before any such result is recorded. */
    public synchronized void addParts(TaskParts more) {
        TaskParts all = task.with(more);
        try {
            if (all != task && !closed) {
                recordTask(all);
            }
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    /** Records what the tasks so far have shown that results depend on. Call it before their results are recorded. */
    public void addPartsAfterTasks() {
        addParts(identity.partsAfterTasks());
    }

    /** Returns the recorded task with this key, or null if the task has to run. */
    public @Nullable RecordedTask find(Key key) {
        RecordedTask found = find(currentRecords, key.content(), code -> code == key.code());
        if (found == null && key.earlierKey() != null) {
            found = find(
                    currentRecords, key.earlierKey().content(), key.earlierKey().hasCode());
        }
        return found == null && key.version1Key() != null && !isRecorded(key)
                ? find(version1Records, key.version1Key(), null)
                : found;
    }

    private synchronized boolean isRecorded(Key key) {
        return currentRecords.offsets.get(key.content().low()) != 0;
    }

    /** {@code hasCode} is null for records that have no hash of their code. */
    private synchronized @Nullable RecordedTask find(
            RecordIndex records, Fingerprint wanted, @Nullable LongPredicate hasCode) {
        try {
            long offset = closed ? 0 : records.offsets.get(wanted.low());
            if (offset == 0) {
                return null;
            }
            ByteInput in = new ByteInput(journal.read(offset, MAX_HEADER_BYTES));
            in.skip(1);
            if (!readFingerprint(in).equals(wanted)
                    || (hasCode != null && !hasCode.test(in.readLong()) && !acceptsChanges)) {
                return null;
            }
            int attempts = in.readVarInt(true);
            int worker = in.readVarInt(true);
            long started = in.readLong();
            long nanos = in.readVarLong(true);
            int logBytes = in.readVarInt(true);
            long logsAt = offset + in.position();
            in = new ByteInput(journal.read(logsAt + logBytes, MAX_HEADER_BYTES));
            int valueBytes = in.readVarInt(true);
            byte[] logs = journal.read(logsAt, logBytes);
            return new RecordedTask(
                    new TaskDetails(attempts, worker, started, nanos, logs),
                    new Region(logsAt + logBytes + in.position(), valueBytes));
        } catch (IOException e) {
            throw cannotRead(e);
        }
    }

    public UncheckedIOException cannotRead(IOException cause) {
        return new UncheckedIOException("Cannot read the checkpoint " + path + ": " + cause.getMessage(), cause);
    }

    /** Appends a finished task. The record may stay in memory until {@link #flush}. */
    public synchronized void record(Key key, TaskDetails done, ByteSource value) {
        Output header = new Output(MAX_HEADER_BYTES + done.logs().length);
        header.writeByte(DONE);
        writeFingerprint(header, key.content());
        header.writeLong(key.code());
        header.writeVarInt(done.attempts(), true);
        header.writeVarInt(done.worker(), true);
        header.writeLong(done.started());
        header.writeVarLong(done.nanos(), true);
        OutputRecordCodec.writeBytes(header, done.logs());
        header.writeVarInt(Math.toIntExact(value.size()), true);
        try {
            if (!closed) {
                journal.append(header.toBytes(), value);
            }
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    public synchronized void flush() {
        try {
            if (!closed) {
                journal.flush();
            }
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    public synchronized void close() {
        try {
            if (!closed) {
                closed = true;
                journal.close();
            }
        } catch (IOException e) {
            // At worst, the tasks whose records were not synced run again.
        }
    }

    private UncheckedIOException cannotWrite(IOException cause) {
        close();
        return new UncheckedIOException(
                "Cannot write to the checkpoint " + path + ": " + cause.getMessage() + ". The earlier records are"
                        + " intact: free some space and run the job again to go on from there.",
                cause);
    }

    private Fingerprint numbered(Fingerprint content, long index, MappedLongMap occurrences) {
        // The factor is odd, so that different numbers give different keys.
        return new Fingerprint(
                content.high(), content.low() + numberOf(content, index, occurrences) * 0x9e3779b97f4a7c15L);
    }

    /** Returns the number that tells equal inputs apart: the occurrence from 1, or {@code -1 - index}. */
    private long numberOf(Fingerprint content, long index, MappedLongMap occurrences) {
        if (keyedByIndex) {
            return -1 - index;
        }
        long occurrence = occurrences.get(content.low()) + 1;
        occurrences.put(content.low(), occurrence);
        return occurrence;
    }

    private void index(long offset, int size, boolean ofVersion1) throws IOException {
        RecordIndex records = ofVersion1 ? version1Records : currentRecords;
        ByteInput in = new ByteInput(journal.read(offset, Math.min(size, MAX_HEADER_BYTES)));
        byte type = in.readByte();
        if (type == DONE) {
            records.offsets.put(readFingerprint(in).low(), offset);
        } else if (type == TASK) {
            in = new ByteInput(journal.read(offset + 1, size - 1));
            Map<String, Fingerprint> parts = new HashMap<>();
            for (int i = in.readVarInt(true); i > 0; i--) {
                parts.put(in.readString(), readFingerprint(in));
            }
            TaskParts recorded = new TaskParts(parts);
            records.taskCopies = recorded.equals(records.task) ? records.taskCopies + 1 : 1;
            records.task = recorded;
            hasEarlierRecords |= !ofVersion1 && recorded.jdk() == 0;
        }
    }

    private void checkAndRecordTask(Consumer<String> warn) throws IOException {
        boolean hasResults = currentRecords.offsets.size() + version1Records.offsets.size() > 0;
        boolean isVersion1 = currentRecords.task == null && version1Records.task != null;
        TaskParts recorded =
                Objects.requireNonNullElse(isVersion1 ? version1Records.task : currentRecords.task, TaskParts.NONE);
        boolean isEarlier = recorded.jdk() == 0 && recorded != TaskParts.NONE;
        // The earlier parts come first, since finding them may initialize classes.
        TaskParts earlier = hasResults && isEarlier && !acceptsChanges
                ? new TaskParts(identity.earlierParts(isVersion1 ? 1 : 2, recorded.byName()))
                : null;
        TaskParts present = identity.parts(hasResults ? recorded : TaskParts.NONE);
        Set<String> changed = recorded.changesIn(earlier == null ? present : earlier, false);
        if (hasResults && !acceptsChanges && !changed.isEmpty()) {
            throw new TaskChanged(
                    path,
                    changed,
                    recorded.jdk() == 0 || recorded.jdk() == present.jdk()
                            ? ""
                            : " It was written on JDK " + recorded.jdk() + " and this is JDK " + present.jdk()
                                    + ", which is the likely cause, since each compiles code and stores values in its own way.");
        }
        for (String part : hasResults && !acceptsChanges ? recorded.changesIn(present, true) : Set.<String>of()) {
            warn.accept("Since the checkpoint " + path + " was written, " + part
                    + " has changed in what looks like a library's cache, a clock or a random generator's state."
                    + " The recorded results are kept. If they depend on that change, delete the file.");
        }
        recordTask(present);
    }

    /** Records the task twice, since no result can be trusted without it. */
    private void recordTask(TaskParts parts) throws IOException {
        Output out = new Output(256, -1);
        out.writeByte(TASK);
        out.writeVarInt(parts.byName().size(), true);
        parts.byName().forEach((part, fingerprint) -> {
            out.writeString(part);
            writeFingerprint(out, fingerprint);
        });
        for (int copies = parts.equals(currentRecords.task) ? currentRecords.taskCopies : 0; copies < 2; copies++) {
            journal.append(out.toBytes(), ByteSource.of(new byte[0]));
        }
        task = parts;
        flush();
    }

    private static Fingerprint readFingerprint(ByteInput in) {
        return new Fingerprint(in.readLong(), in.readLong());
    }

    private static void writeFingerprint(Output out, Fingerprint fingerprint) {
        out.writeLong(fingerprint.high());
        out.writeLong(fingerprint.low());
    }

    /** A range of bytes in the journal. */
    private final class Region implements ByteSource {
        private final long start;
        private final int size;

        Region(long start, int size) {
            this.start = start;
            this.size = size;
        }

        @Override
        public long size() {
            return size;
        }

        @Override
        public void read(long position, byte[] into, int offset, int length) throws IOException {
            synchronized (Checkpoint.this) {
                journal.read(start + position, into, offset, length);
            }
        }
    }
}
