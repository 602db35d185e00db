package dev.dopar.internal.cli;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.cli.batch.Batch;
import dev.dopar.internal.cli.batch.BatchOptions;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** The {@code dopar batch} subcommand. It declares the help text, and leaves the work to {@link Batch}. */
@Command(
        name = "batch",
        description = "Run a method or a command for each row of a table. A bad row costs only that row.",
        sortOptions = false,
        customSynopsis = {
            "dopar batch TABLE --task FILE.java[#method] [OPTION]...",
            "       dopar batch TABLE --task CLASS#method --classpath CP [OPTION]...",
            "       dopar batch TABLE [OPTION]... -- COMMAND {column}...",
            "       dopar batch [LIST] [OPTION]... -- COMMAND {}... [::: ITEM...]"
        })
final class BatchCommand extends BatchOptions implements Callable<Integer> {
    @Spec
    @Nullable
    CommandSpec spec;

    /** Where the results go by default. It is not {@code System.out}, which would hide a full disk or a closed pipe. */
    OutputStream stdout = new FileOutputStream(FileDescriptor.out);

    @Override
    public Integer call() {
        return Batch.run(
                this, requireNonNull(spec).commandLine().getParseResult().originalArgs(), stdout);
    }
}
