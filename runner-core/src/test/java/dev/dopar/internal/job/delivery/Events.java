package dev.dopar.internal.job.delivery;

import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.logging.Records;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.value.graph.ValueWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;

/** Makes the events that a back end would send. All come from worker 5. */
final class Events {
    static final ClassLoaderIds LOADERS = new ClassLoaderRegistry();
    static final int WORKER = 5;

    private Events() {}

    static JobEvent.Results results(long first, Object... values) {
        return results(first, Message.NO_BODY, values.length, false, body(false, values));
    }

    static JobEvent.Results results(long first, byte[] logs, int count, boolean folded, byte[] body) {
        return new JobEvent.Results(
                0, 0, first, count, 1, WORKER, folded, new JobEvent.Times(900, 0, 0), logs, JobEvent.InFile.NONE, body);
    }

    /** With {@code timed}, the task at each offset started at 100 plus that, and took 10 plus that. */
    static byte[] body(boolean timed, Object... values) {
        ValueWriter writer = new ValueWriter(LOADERS, ValueWriter.MAX_VALUE_BYTES);
        for (int i = 0; i < values.length; i++) {
            writer.write(values[i]);
            if (timed) {
                writer.writeNumber(100 + i);
                writer.writeNumber(10 + i);
            }
        }
        return writer.finish();
    }

    /** A log section with a text for each task in turn, of which an empty one wrote nothing. */
    static byte[] logs(String... texts) {
        Output out = new Output(64, -1);
        for (int offset = 0; offset < texts.length; offset++) {
            if (!texts[offset].isEmpty()) {
                out.writeVarInt(offset, true);
                OutputRecordCodec.writeBytes(out, Records.printed(texts[offset]));
            }
        }
        return out.toBytes();
    }

    static JobEvent.Results inFile(JobEvent.Results results, Path file) throws IOException {
        Files.write(file, results.body());
        return results.movedTo(new JobEvent.InFile(file.toString(), results.body().length));
    }

    static JobEvent.Printed printed(long index, String text) {
        return printed(index, 1, text);
    }

    static JobEvent.Printed printed(long index, int attempt, String text) {
        return new JobEvent.Printed(0, index, attempt, WORKER, Records.printed(text));
    }

    /** Output that counts as exactly this many bytes, and cannot be printed. */
    static JobEvent.Printed weighing(long index, int bytes) {
        byte[] body = new byte[bytes - (int) new JobEvent.Printed(0, 0, 0, 0, Message.NO_BODY).weight()];
        new Random(index).nextBytes(body);
        return new JobEvent.Printed(0, index, 1, WORKER, body);
    }

    static JobEvent.Failed failed(long index) {
        return failed(index, 1);
    }

    static JobEvent.Failed failed(long index, int attempt) {
        TaskFailure failure = new TaskFailure(TaskFailure.Kind.CRASHED, "exit code 3", "", Message.NO_BODY);
        return new JobEvent.Failed(0, 0, index, attempt, WORKER, 100, 10, failure);
    }
}
