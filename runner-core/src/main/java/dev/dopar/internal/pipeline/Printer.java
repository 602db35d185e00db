package dev.dopar.internal.pipeline;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.log.Lines;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.log.Logged;
import dev.dopar.internal.log.Replay;
import dev.dopar.internal.log.TaskLine;
import java.util.function.Consumer;

/** Shows one task's records, in the way that the job's options ask for. */
final class Printer implements Consumer<Logged> {
    private final long index;
    private final Options options;
    private final Loaders loaders;
    private final Lines lines;
    private int attempt;
    private int worker;

    Printer(long index, Options options, Loaders loaders) {
        this.index = index;
        this.options = options;
        this.loaders = loaders;
        this.lines = new Lines(this, options.output != Options.Output.LIVE);
    }

    void print(byte[] records, int fromAttempt, int fromWorker) {
        if (options.logSink == null && options.output != Options.Output.LIVE) {
            Replay.printAll(records, loaders);
            return;
        } else if (records.length > 0 && fromAttempt != attempt) {
            lines.flush();
            attempt = fromAttempt;
            worker = fromWorker;
        }
        for (Input in = new Input(records); !in.end(); ) {
            lines.accept(LogCodec.read(in));
        }
    }

    void end() {
        lines.flush();
    }

    /** Takes a whole line. */
    @Override
    public void accept(Logged logged) {
        TaskLine line = TaskLine.of(index, attempt, worker, logged, loaders);
        if (options.logSink != null) {
            options.logSink.accept(line);
        } else {
            Replay.printTagged(line);
        }
    }
}
