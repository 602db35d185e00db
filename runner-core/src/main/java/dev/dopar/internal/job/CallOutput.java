package dev.dopar.internal.job;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.TaskException;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.log.Lines;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.log.Replay;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.JobEvent;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Prints what calls and set-ups write as it arrives, and remembers the last of it for an error message. */
final class CallOutput {
    private final Loaders loaders;
    private final Map<Long, JobEvent.Printed> latest = new HashMap<>();

    CallOutput(Loaders loaders) {
        this.loaders = loaders;
    }

    void print(JobEvent.Printed printed) {
        Replay.printAll(printed.body(), loaders);
        if (printed.index() != TaskLine.NO_TASK) {
            latest.merge(printed.index(), printed, CallOutput::join);
        }
    }

    void print(long index, byte[] records) {
        if (records.length > 0) {
            Replay.printAll(records, loaders);
        }
        if (!latest.isEmpty()) {
            latest.remove(index);
        }
    }

    /** A cancelled call never ends, so what it wrote must be dropped. */
    void retain(Predicate<Long> stillRunning) {
        latest.keySet().removeIf(stillRunning.negate());
    }

    TaskException errorOf(JobEvent.Failed failed) {
        List<TaskLine> logs = new ArrayList<>();
        JobEvent.Printed last = latest.remove(failed.index());
        if (last != null) {
            Lines lines =
                    new Lines(logged -> logs.add(new TaskLine(0, last.attempt(), last.worker(), logged, null)), true);
            for (Input in = new Input(last.body()); !in.end(); ) {
                lines.accept(LogCodec.read(in));
            }
            lines.flush();
        }
        return Errors.ofTask(failed, null, true, logs, loaders);
    }

    private static JobEvent.Printed join(JobEvent.Printed earlier, JobEvent.Printed later) {
        int length = earlier.body().length + later.body().length;
        if (earlier.attempt() != later.attempt() || length > BlackBox.LOG_CAPACITY) {
            return later;
        }
        byte[] both = ByteBuffer.allocate(length)
                .put(earlier.body())
                .put(later.body())
                .array();
        return new JobEvent.Printed(later.job(), later.index(), later.attempt(), later.worker(), both);
    }
}
