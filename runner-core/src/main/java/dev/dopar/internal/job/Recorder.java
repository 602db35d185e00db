package dev.dopar.internal.job;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.journal.Checkpoint;
import dev.dopar.internal.serial.SharedObjects;
import dev.dopar.internal.serial.ValueReader;
import dev.dopar.internal.wire.JobEvent;
import org.jspecify.annotations.Nullable;

/** Writes a job's results to its checkpoint as they arrive, and reads earlier runs' back. */
final class Recorder {
    /** A recorded task, with its value decoded. */
    record Restored(
            long index, Checkpoint.Done done, @Nullable Object value) {}

    final Checkpoint checkpoint;

    /** Loader numbers mean nothing in another run, so recorded classes are found by name. */
    final Loaders byName;

    private final ValueReader recorded;
    private final ValueReader arriving;

    Recorder(Checkpoint checkpoint, Loaders loaders, ClassLoader taskLoader, SharedObjects shared) {
        this.checkpoint = checkpoint;
        this.byName = new ByName(taskLoader, Thread.currentThread().getContextClassLoader());
        this.recorded = new ValueReader(byName, shared);
        this.arriving = new ValueReader(loaders);
    }

    @Nullable
    Restored restore(long index, Checkpoint.Key key) {
        Checkpoint.Done done = checkpoint.find(key);
        try {
            return done == null
                    ? null
                    : new Restored(index, done, recorded.open(done.value()).read());
        } catch (Unshippable e) {
            // The result's class has changed or gone, so the task runs again.
            return null;
        }
    }

    void record(JobEvent.Results results, Feeder.Window window, Transcript transcript) {
        TaskLogs logs = new TaskLogs(results.logs());
        arriving.open(results.body());
        for (int i = 0; i < results.count(); i++) {
            long index = results.first() + i;
            byte[] value = arriving.extract();
            checkpoint.record(
                    window.keys.get((int) (index - window.first)),
                    new Checkpoint.Done(
                            results.attempt(),
                            results.worker(),
                            arriving.readNumber(),
                            arriving.readNumber(),
                            transcript.forCheckpoint(index, logs.takeAt(i)),
                            value));
        }
        arriving.close();
        checkpoint.flush();
    }

    private record ByName(ClassLoader task, @Nullable ClassLoader context) implements Loaders {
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
