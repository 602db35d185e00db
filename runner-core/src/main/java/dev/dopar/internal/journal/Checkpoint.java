package dev.dopar.internal.journal;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.serial.Fingerprint;
import dev.dopar.internal.text.Text;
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

/** A job's finished tasks, found by the content of their inputs. Thread-safe. */
public final class Checkpoint {
    private static final byte TASK = 'T';
    private static final byte DONE = 'D';

    /**
     * A finished task.
     *
     * @param logs its records, as {@link LogCodec} encodes them
     * @param value a batch of one value
     */
    public record Done(int attempts, int worker, long started, long nanos, byte[] logs, byte[] value) {}

    /** The task differs from the one whose results are recorded. */
    public static final class TaskChanged extends IllegalStateException {
        private static final long serialVersionUID = 1;

        private final String changes;

        TaskChanged(Path path, String changes) {
            super("The task has changed since the checkpoint " + path + " was written: " + changes
                    + ". To keep the recorded results all the same, add acceptChangedTask() to the job."
                    + " To start again, delete the file.");
            this.changes = changes;
        }

        public String changes() {
            return changes;
        }
    }

    private final Path path;
    private final Journal journal;
    private final boolean keyedByIndex;
    private final LongTable offsets = new LongTable();
    private final LongTable occurrences = new LongTable();
    private Map<String, Fingerprint> recordedTask = Map.of();
    private boolean closed;

    private Checkpoint(Path path, Journal journal, boolean keyedByIndex) {
        this.path = path;
        this.journal = journal;
        this.keyedByIndex = keyedByIndex;
    }

    /**
     * Opens or creates one.
     *
     * @param seeded whether results depend on their index, through the random stream
     */
    public static Checkpoint open(
            Path path, Map<String, Fingerprint> task, boolean acceptChanged, boolean seeded, Consumer<String> warn) {
        Checkpoint checkpoint = null;
        try {
            checkpoint = new Checkpoint(path, Journal.open(path), seeded);
            int damaged = checkpoint.journal.scan(checkpoint::index);
            if (damaged > 0) {
                warn.accept("The checkpoint " + path + " is damaged in " + Text.count(damaged, "place")
                        + ". The tasks recorded there run again.");
            }
            checkpoint.adopt(task, acceptChanged);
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

    /** Call once for each input, in order: equal inputs are told apart by counting them. */
    public synchronized Fingerprint keyOf(@Nullable Object input, long index) {
        Fingerprint content = Fingerprint.of(input);
        if (keyedByIndex) {
            return content.and(-1 - index);
        }
        long occurrence = occurrences.get(content.low()) + 1;
        occurrences.put(content.low(), occurrence);
        return content.and(occurrence);
    }

    public synchronized @Nullable Done find(Fingerprint key) {
        long offset = closed ? 0 : offsets.get(key.low());
        try {
            byte[] payload = offset == 0 ? null : journal.read(offset);
            if (payload == null) {
                return null;
            }
            Input in = new Input(payload, 1, payload.length - 1);
            return readFingerprint(in).equals(key)
                    ? new Done(
                            in.readVarInt(true),
                            in.readVarInt(true),
                            in.readLong(),
                            in.readVarLong(true),
                            LogCodec.readBytes(in),
                            LogCodec.readBytes(in))
                    : null;
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read the checkpoint " + path + ": " + e.getMessage(), e);
        }
    }

    /** Takes effect at {@link #flush}. */
    public synchronized void record(Fingerprint key, Done done) {
        Output out = new Output(64 + done.logs().length + done.value().length, -1);
        out.writeByte(DONE);
        writeFingerprint(out, key);
        out.writeVarInt(done.attempts(), true);
        out.writeVarInt(done.worker(), true);
        out.writeLong(done.started());
        out.writeVarLong(done.nanos(), true);
        LogCodec.writeBytes(out, done.logs());
        LogCodec.writeBytes(out, done.value());
        journal.append(out.toBytes());
    }

    public synchronized void flush() {
        try {
            if (!closed) {
                journal.flush();
            }
        } catch (IOException e) {
            close();
            throw new UncheckedIOException(
                    "Cannot write to the checkpoint " + path + ": " + e.getMessage() + ". The earlier records are"
                            + " intact: free some space and run the job again to go on from there.",
                    e);
        }
    }

    public synchronized void close() {
        try {
            if (!closed) {
                closed = true;
                journal.close();
            }
        } catch (IOException e) {
            // What could not be synced is at worst run again.
        }
    }

    private void index(long offset, byte[] payload) {
        Input in = new Input(payload);
        byte type = in.readByte();
        if (type == DONE) {
            offsets.put(readFingerprint(in).low(), offset);
        } else if (type == TASK) {
            recordedTask = new HashMap<>();
            for (int i = in.readVarInt(true); i > 0; i--) {
                recordedTask.put(in.readString(), readFingerprint(in));
            }
        }
    }

    private void adopt(Map<String, Fingerprint> task, boolean acceptChanged) {
        Set<String> changed = new TreeSet<>(task.keySet());
        changed.addAll(recordedTask.keySet());
        changed.removeIf(part -> Objects.equals(task.get(part), recordedTask.get(part)));
        if (changed.isEmpty()) {
            return;
        } else if (offsets.size() > 0 && !acceptChanged) {
            throw new TaskChanged(path, String.join(", ", changed));
        }
        Output out = new Output(256, -1);
        out.writeByte(TASK);
        out.writeVarInt(task.size(), true);
        task.forEach((part, fingerprint) -> {
            out.writeString(part);
            writeFingerprint(out, fingerprint);
        });
        journal.append(out.toBytes());
        flush();
    }

    private static Fingerprint readFingerprint(Input in) {
        return new Fingerprint(in.readLong(), in.readLong());
    }

    private static void writeFingerprint(Output out, Fingerprint fingerprint) {
        out.writeLong(fingerprint.high());
        out.writeLong(fingerprint.low());
    }
}
