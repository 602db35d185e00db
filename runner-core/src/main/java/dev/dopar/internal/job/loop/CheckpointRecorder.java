package dev.dopar.internal.job.loop;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.checkpoint.Checkpoint;
import dev.dopar.internal.job.delivery.BatchOutputReader;
import dev.dopar.internal.job.delivery.EventInbox;
import dev.dopar.internal.job.delivery.OutputTail;
import dev.dopar.internal.job.delivery.TaskCompletion;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ByteSource;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.ValueReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** Writes a job's results to its checkpoint as they arrive, and restores the results of earlier runs. */
public final class CheckpointRecorder implements EventInbox.Recording {
    /** A recorded task, and about how much memory it takes. */
    record Restored(TaskCompletion end, long bytes) {}

    /** The keys of one chunk's tasks. */
    private static final class Keys {
        final List<Checkpoint.Key> keys;
        int unended;

        Keys(List<Checkpoint.Key> keys) {
            this.keys = keys;
            this.unended = keys.size();
        }
    }

    final Checkpoint checkpoint;

    // Used only by the calling thread.
    /** Loader numbers mean nothing in another run, so recorded classes are found by name. */
    private final ClassLoaderIds byName;

    private final ValueReader recorded;

    /** The keys of each unfinished chunk, by the chunk's first index. Both threads use this map. */
    private final NavigableMap<Long, Keys> offered = new ConcurrentSkipListMap<>();

    // Used only by the recording thread.
    private final ValueReader arriving;
    private final Map<Long, OutputTail> output = new HashMap<>();

    public CheckpointRecorder(
            Checkpoint checkpoint, ClassLoaderIds loaders, ClassLoader taskLoader, SharedObjects shared) {
        this.checkpoint = checkpoint;
        this.byName = new ByName(taskLoader, Thread.currentThread().getContextClassLoader());
        this.recorded = new ValueReader(byName, shared);
        this.arriving = new ValueReader(loaders);
    }

    /** Returns a recorded task, or null if it must run. Its output is not reprinted, but {@code withLogs} keeps it. */
    @Nullable
    Restored restore(long index, Checkpoint.Key key, boolean withLogs) {
        Checkpoint.RecordedTask found = checkpoint.find(key);
        if (found == null) {
            return null;
        }
        try {
            Object value = recorded.open(found.value()).read();
            Checkpoint.TaskDetails done = found.details();
            OutputTail logs = new OutputTail(OutputTail.KEPT_BYTES);
            logs.add(withLogs ? done.logs() : Message.NO_BODY, done.attempts(), done.worker());
            TaskCompletion.Attempt attempt =
                    new TaskCompletion.Attempt(done.attempts(), done.worker(), done.started(), done.nanos());
            return new Restored(
                    new TaskCompletion(
                            index,
                            value,
                            null,
                            attempt,
                            done.logs().length == 0 ? List.of() : logs.lines(index, byName),
                            true),
                    found.value().size() + done.logs().length);
        } catch (UnsendableException e) {
            // The result's class has changed or gone, so the task runs again.
            return null;
        } catch (IOException e) {
            throw checkpoint.cannotRead(e);
        } finally {
            recorded.close();
        }
    }

    /** Remembers the keys of a chunk's tasks. Call before the chunk is offered. */
    void expect(long first, List<Checkpoint.Key> keys) {
        offered.put(first, new Keys(keys));
    }

    @Override
    public void record(JobEvent event) {
        if (event instanceof JobEvent.Printed printed && printed.index() != TaskOutputLine.NO_TASK) {
            output.computeIfAbsent(printed.index(), index -> new OutputTail(OutputTail.KEPT_BYTES))
                    .add(printed.body(), printed.attempt(), printed.worker());
        } else if (event instanceof JobEvent.Failed failed) {
            output.remove(failed.index());
            takeKeys(failed.index(), 1);
        } else if (event instanceof JobEvent.Results results) {
            try (ByteSource.InFile file = results.file().path().isEmpty()
                    ? null
                    : new ByteSource.InFile(Path.of(results.file().path()))) {
                record(results, file == null ? ByteSource.of(results.body()) : file);
            } catch (IOException e) {
                // The results' file is gone, which fails those tasks when their turn comes.
            }
        }
    }

    public void close() {
        checkpoint.close();
    }

    private void record(JobEvent.Results results, ByteSource batch) throws IOException {
        List<Checkpoint.Key> keys = takeKeys(results.first(), results.count());
        BatchOutputReader logs = new BatchOutputReader(results.logs());
        checkpoint.addPartsAfterTasks();
        arriving.open(batch);
        for (int i = 0; i < keys.size(); i++) {
            ByteSource value = arriving.extract(batch);
            byte[] records = logs.takeAt(i);
            OutputTail earlier = output.isEmpty() ? null : output.remove(results.first() + i);
            if (earlier != null) {
                earlier.add(records, results.attempt(), results.worker());
                records = earlier.records();
            }
            checkpoint.record(
                    keys.get(i),
                    new Checkpoint.TaskDetails(
                            results.attempt(), results.worker(), arriving.readNumber(), arriving.readNumber(), records),
                    value);
        }
        arriving.close();
        checkpoint.flush();
    }

    /** Returns the keys of these ended tasks, or an empty list for a task that was refused and so never offered. */
    private List<Checkpoint.Key> takeKeys(long first, int count) {
        Map.Entry<Long, Keys> chunk = offered.floorEntry(first);
        if (chunk == null || first >= chunk.getKey() + chunk.getValue().keys.size()) {
            return List.of();
        }
        chunk.getValue().unended -= count;
        if (chunk.getValue().unended == 0) {
            offered.remove(chunk.getKey());
        }
        int from = (int) (first - chunk.getKey());
        return chunk.getValue().keys.subList(from, from + count);
    }

    private record ByName(ClassLoader task, @Nullable ClassLoader context) implements ClassLoaderIds {
        @Override
        public int idOf(@Nullable ClassLoader loader) {
            return SHARED;
        }

        @Override
        public boolean isFromEarlierRun() {
            return true;
        }

        @Override
        public ClassLoader loader(int id) {
            return task;
        }

        @Override
        public Class<?> load(int id, String name) throws ClassNotFoundException {
            try {
                return Class.forName(name, false, task);
            } catch (ClassNotFoundException e) {
                return Class.forName(name, false, context);
            }
        }
    }
}
