package dev.dopar.internal.checkpoint;

import static java.util.Objects.requireNonNull;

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
import java.util.TreeSet;
import java.util.function.Consumer;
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
        /** Returns the fingerprints of what results depend on besides their inputs, by names fit for a message. */
        Map<String, Fingerprint> parts();

        /** Returns the parts as format version 1 computed them, given the names of the parts that it recorded. */
        Map<String, Fingerprint> partsInVersion1(Set<String> recorded);

        /** Signals that the checkpoint is open, after which the parts are not requested again. */
        void opened();

        Input identify(@Nullable Object input);
    }

    /** An input's identity. {@code code} is a hash of what the task reaches only through this input's classes. */
    public record Input(Fingerprint content, long code) {}

    /** The key of one occurrence of an input. Its version 1 key is null unless the journal has such records. */
    public record Key(
            Fingerprint content, long code, @Nullable Fingerprint version1Key) {}

    /** The details of a finished task. {@code logs} is encoded by {@link OutputRecordCodec}. */
    public record TaskDetails(int attempts, int worker, long started, long nanos, byte[] logs) {}

    /** A recorded task, and its result as a batch of one value. */
    public record RecordedTask(TaskDetails details, ByteSource value) {}

    /** How records are matched. {@code keyedByIndex} is for seeded jobs, whose results depend on their index. */
    public record Rules(Identity identity, boolean acceptsChanges, boolean keyedByIndex) {}

    /** Thrown when the job's task differs from the one whose results are recorded. */
    public static final class TaskChanged extends IllegalStateException {
        private static final long serialVersionUID = 1;

        TaskChanged(Path path, String changes) {
            super("The task has changed since the checkpoint " + path + " was written: " + changes
                    + ". To keep the recorded results all the same, add acceptChangedTask() to the job."
                    + " To start again, delete the file.");
        }
    }

    /** The index of the journal's records in one format version. */
    private static final class RecordIndex {
        final MappedLongMap offsets;
        final MappedLongMap occurrences;

        @Nullable
        Map<String, Fingerprint> task;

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
    private boolean closed;

    private Checkpoint(Path path, Rules rules, Blob.Store store) throws IOException {
        this.path = path;
        this.journal = JournalFile.open(path);
        this.identity = rules.identity();
        this.acceptsChanges = rules.acceptsChanges();
        this.keyedByIndex = rules.keyedByIndex();
        this.currentRecords = new RecordIndex(store);
        this.version1Records = new RecordIndex(store);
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
            checkpoint.checkAndRecordTask();
            rules.identity().opened();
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
        Fingerprint content = identified.content();
        long number = numberOf(content, index, currentRecords);
        Fingerprint v1Content = version1Records.offsets.size() == 0 ? null : V1Keys.ofInput(input);
        return new Key(
                // The factor is odd, so that different numbers give different keys.
                new Fingerprint(content.high(), content.low() + number * 0x9e3779b97f4a7c15L),
                identified.code(),
                v1Content == null ? null : V1Keys.keyOf(v1Content, numberOf(v1Content, index, version1Records)));
    }

    /** Returns the recorded task with this key, or null if the task has to run. */
    public synchronized @Nullable RecordedTask find(Key key) {
        try {
            boolean isCurrent = key.version1Key() == null
                    || currentRecords.offsets.get(key.content().low()) != 0;
            Fingerprint wanted = isCurrent ? key.content() : requireNonNull(key.version1Key());
            long offset = closed ? 0 : (isCurrent ? currentRecords : version1Records).offsets.get(wanted.low());
            if (offset == 0) {
                return null;
            }
            ByteInput in = new ByteInput(journal.read(offset, MAX_HEADER_BYTES));
            in.skip(1);
            if (!readFingerprint(in).equals(wanted) || (isCurrent && in.readLong() != key.code() && !acceptsChanges)) {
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

    /** Returns the number that tells equal inputs apart: the occurrence from 1, or {@code -1 - index}. */
    private long numberOf(Fingerprint content, long index, RecordIndex records) {
        if (keyedByIndex) {
            return -1 - index;
        }
        long occurrence = records.occurrences.get(content.low()) + 1;
        records.occurrences.put(content.low(), occurrence);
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
            Map<String, Fingerprint> task = new HashMap<>();
            for (int i = in.readVarInt(true); i > 0; i--) {
                task.put(in.readString(), readFingerprint(in));
            }
            records.taskCopies = task.equals(records.task) ? records.taskCopies + 1 : 1;
            records.task = task;
        }
    }

    /** Checks that the task is unchanged, and records it twice, since no result can be trusted without it. */
    private void checkAndRecordTask() throws IOException {
        Map<String, Fingerprint> task = identity.parts();
        if (currentRecords.offsets.size() + version1Records.offsets.size() > 0 && !acceptsChanges) {
            Set<String> changed = currentRecords.task == null && version1Records.task != null
                    ? changesBetween(version1Records.task, identity.partsInVersion1(version1Records.task.keySet()))
                    : changesBetween(Objects.requireNonNullElse(currentRecords.task, Map.of()), task);
            if (!changed.isEmpty()) {
                throw new TaskChanged(path, String.join(", ", changed));
            }
        }
        Output out = new Output(256, -1);
        out.writeByte(TASK);
        out.writeVarInt(task.size(), true);
        task.forEach((part, fingerprint) -> {
            out.writeString(part);
            writeFingerprint(out, fingerprint);
        });
        for (int copies = task.equals(currentRecords.task) ? currentRecords.taskCopies : 0; copies < 2; copies++) {
            journal.append(out.toBytes(), ByteSource.of(new byte[0]));
        }
        flush();
    }

    private static Set<String> changesBetween(Map<String, Fingerprint> recorded, Map<String, Fingerprint> present) {
        Set<String> changed = new TreeSet<>(present.keySet());
        changed.addAll(recorded.keySet());
        changed.removeIf(part -> Objects.equals(present.get(part), recorded.get(part)));
        return changed;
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
