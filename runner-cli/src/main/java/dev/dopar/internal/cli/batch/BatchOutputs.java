package dev.dopar.internal.cli.batch;

import dev.dopar.internal.checkpoint.JournalFile;
import dev.dopar.internal.cli.batch.output.ResultWriter;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.report.JobReport;
import dev.dopar.internal.util.AtomicOutputFile;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** Manages a batch's output table, report and journal. No file is created until the job begins. */
final class BatchOutputs implements AutoCloseable {
    private final BatchOptions options;
    private final OutputStream stdout;
    private final @Nullable AtomicOutputFile output;

    private final @Nullable Path journal;
    private final Map<String, @Nullable Path> files = new LinkedHashMap<>();
    private final BatchSummary summary = new BatchSummary();
    private @Nullable ResultWriter writer;
    private @Nullable JobReport report;

    /** Throws {@link UsageException} if an output cannot be written, or is a file that the batch reads. */
    BatchOutputs(BatchOptions options, OutputStream stdout) {
        this.stdout = stdout;
        this.options = options;
        Path path = options.output == null || options.output.toString().equals("-") ? null : options.output;
        output = path == null ? null : writable(path);
        if (options.report != null) {
            writable(options.report);
        }
        journal = path == null || AtomicOutputFile.isSpecial(path)
                ? null
                : path.resolveSibling(path.getFileName() + ".journal");
        files.put(
                "the input",
                options.table == null ? null : Path.of(options.table.equals("-") ? "/dev/stdin" : options.table));
        files.put("the task", options.task == null ? null : Path.of(options.task.replaceFirst("(?<=\\.java)#.*", "")));
        files.put("the output", path);
        files.put("the journal", journal);
        files.put("the report", options.report);
        requireDistinct(files);
    }

    /** Returns the files that the batch reads and writes, by their roles. */
    Map<String, @Nullable Path> files() {
        return files;
    }

    BatchSummary summary() {
        return summary;
    }

    /** Returns the journal, or null if there is none. Without {@code --resume}, moves an earlier one aside. */
    @Nullable
    Path prepareJournal() throws IOException {
        if (journal != null && !options.resume && Files.exists(journal)) {
            JournalFile.setAside(journal, journal.resolveSibling(journal.getFileName() + ".old"));
        }
        return journal;
    }

    /** Creates the report and starts its clock. Returns null if none was asked for. */
    @Nullable
    JobReport prepareReport(Shape shape) throws IOException {
        report = options.report == null
                ? null
                : new JobReport(options.report, BatchReport.heading(options, shape.inputs()));
        return report;
    }

    /** Says in the report why the batch has no output. */
    void stopped(String why) {
        if (report != null) {
            report.finish(why);
        }
    }

    boolean hasJournal() {
        return journal != null;
    }

    void add(RowResult result, Shape shape) throws IOException {
        summary.add(result);
        open(shape)
                .write(
                        result.row(),
                        result.results(),
                        new ResultWriter.Verdict(
                                result.status().word(), result.error(), result.warnings(), result.attempts()));
        if (report != null) {
            report.add(BatchReport.rowOf(result));
        }
    }

    /** Lets a reader of stdout see the rows so far. */
    void flush() throws IOException {
        if (writer != null && output == null) {
            writer.flush();
        }
    }

    void commit(Shape shape) throws IOException {
        summary.remarks.addAll(open(shape).finish());
        if (output != null) {
            output.commit(true);
        }
        if (report != null) {
            report.setTotals(new JobReport.Totals(summary.ok, summary.skipped, summary.restored, summary.causes));
            report.finish(summary.skipped == 0 ? "" : "It has reached --max-failures " + options.maxFailures + ".");
        }
    }

    @Override
    public void close() throws IOException {
        try (AtomicOutputFile unusedOutput = output;
                ResultWriter unusedWriter = writer) {
            flush();
        }
    }

    /** The column names of the input, and of the results (null if they are not known in advance). */
    record Shape(List<String> inputs, @Nullable List<String> results) {}

    private ResultWriter open(Shape shape) throws IOException {
        if (writer == null) {
            OutputStream stream = output == null ? stdout : output.open();
            stream = options.isCompressed() ? new GZIPOutputStream(stream, 1 << 16) : stream;
            writer = new ResultWriter(stream, options.outputFormat(), options.raw, shape.inputs(), shape.results());
        }
        return writer;
    }

    private static AtomicOutputFile writable(Path path) {
        try {
            return new AtomicOutputFile(path);
        } catch (IOException e) {
            throw UsageException.cannot("write " + path, e);
        }
    }

    private static void requireDistinct(Map<String, @Nullable Path> files) {
        Map<String, Path> earlier = new LinkedHashMap<>();
        files.forEach((role, path) -> {
            if (path != null && !AtomicOutputFile.isSpecial(path)) {
                earlier.forEach((otherRole, other) -> {
                    if (AtomicOutputFile.isSame(path, other)) {
                        throw new UsageException("Cannot write " + role + " to " + path + ", which is " + otherRole
                                + ". Choose another name.");
                    }
                });
                earlier.put(role, path);
            }
        });
    }
}
