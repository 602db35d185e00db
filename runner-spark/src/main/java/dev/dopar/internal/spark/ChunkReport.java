package dev.dopar.internal.spark;

import dev.dopar.internal.codec.Sink;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.MessageBytes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;

/** Gathers a chunk's events on the executor. Spark returns them in one piece, so its output has a limit. */
final class ChunkReport implements Consumer<JobEvent> {
    private static final long MAX_OUTPUT = 64 << 20;

    private final Sink out;
    private long output;

    ChunkReport(Sink out) {
        this.out = out;
    }

    @Override
    public void accept(JobEvent event) {
        if (event instanceof JobEvent.Results results && results.file().bytes() > 0) {
            MessageBytes.write(
                    out,
                    results.relayed(
                            results.job(),
                            results.worker(),
                            take(Path.of(results.file().path()))));
        } else if (!(event instanceof JobEvent.Printed printed)) {
            MessageBytes.write(out, event);
        } else if (output <= MAX_OUTPUT) {
            output += printed.body().length;
            MessageBytes.write(out, output <= MAX_OUTPUT ? event : leftOut(printed));
        }
    }

    private static JobEvent leftOut(JobEvent.Printed printed) {
        String text = "Output is left out from task " + printed.index() + " on, since on Spark a chunk may write "
                + Text.bytes(MAX_OUTPUT) + ". Write less, or use a smaller chunkSize.";
        return new JobEvent.Warned(printed.job(), text, text);
    }

    private static byte[] take(Path file) {
        try {
            byte[] bytes = Files.readAllBytes(file);
            Files.delete(file);
            return bytes;
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read " + file + " on the executor", e);
        }
    }
}
