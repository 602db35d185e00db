package dev.dopar.internal.job.delivery;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.logging.LineAssembler;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.logging.TaskOutputLine;
import java.util.function.Consumer;

/** Prints one task's output records or passes them to the log sink, as the job's options require. */
final class OutputPrinter implements Consumer<OutputRecord> {
    private final long index;
    private final JobOptions options;
    private final ClassLoaderIds loaders;
    private final LineAssembler lines;
    private int attempt;
    private int worker;

    OutputPrinter(long index, JobOptions options, ClassLoaderIds loaders) {
        this.index = index;
        this.options = options;
        this.loaders = loaders;
        this.lines = new LineAssembler(this, options.output != JobOptions.Output.LIVE);
    }

    void print(byte[] records, int fromAttempt, int fromWorker) {
        if (options.logSink == null && options.output != JobOptions.Output.LIVE) {
            OutputReplay.printAll(records, loaders);
            return;
        } else if (records.length > 0 && fromAttempt != attempt) {
            lines.flush();
            attempt = fromAttempt;
            worker = fromWorker;
        }
        for (Input in = new Input(records); !in.end(); ) {
            lines.accept(OutputRecordCodec.read(in));
        }
    }

    void end() {
        lines.flush();
    }

    /** Receives a whole line from the {@link LineAssembler}. */
    @Override
    public void accept(OutputRecord outputRecord) {
        TaskOutputLine line = TaskOutputLine.of(index, attempt, worker, outputRecord, loaders);
        if (options.logSink != null) {
            options.logSink.accept(line);
        } else {
            OutputReplay.printTagged(line);
        }
    }
}
