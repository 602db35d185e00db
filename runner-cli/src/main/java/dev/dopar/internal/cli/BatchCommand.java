package dev.dopar.internal.cli;

import dev.dopar.internal.batch.Batch;
import dev.dopar.internal.batch.BatchOptions;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

@Command(
        name = "batch",
        description = "Run a method or a command for each row of a table. A bad row costs only that row.",
        sortOptions = false,
        customSynopsis = {
            "dopar batch TABLE --task FILE.java[#method] [OPTION]...",
            "       dopar batch TABLE --task CLASS#method --classpath CP [OPTION]...",
            "       dopar batch TABLE [OPTION]... -- COMMAND {column}..."
        })
final class BatchCommand extends BatchOptions implements Callable<Integer> {
    @Override
    public Integer call() {
        return Batch.run(this);
    }
}
