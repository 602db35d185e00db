package dev.dopar.internal.cli.batch;

import static java.util.Objects.requireNonNull;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.LogEntry;
import dev.dopar.Outcome;
import dev.dopar.Progress;
import dev.dopar.internal.bridge.ApiBridge;
import dev.dopar.internal.checkpoint.Checkpoint;
import dev.dopar.internal.cli.batch.task.CommandTask;
import dev.dopar.internal.cli.batch.task.RowTask;
import dev.dopar.internal.cli.batch.task.ShellEnvironment;
import dev.dopar.internal.cli.program.LogLineFormat;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.cli.table.Row;
import dev.dopar.internal.job.crosscheck.CrossCheckException;
import dev.dopar.internal.job.loop.PreparedInput;
import dev.dopar.internal.logging.StatusLine;
import dev.dopar.internal.report.JobReport;
import dev.dopar.internal.util.Text;
import dev.dopar.local.LocalCluster;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** One run of {@code dopar batch}. */
public final class Batch {
    public static final int INTERRUPTED = 130;

    private static final int LISTED_IN_DRY_RUN = 100;
    private static final long CLEAN_UP_SECONDS = 10;

    private final BatchOptions options;
    private final BatchOutputs destinations;
    private final ParameterGrid grid;
    private final RowTask task;
    private final RowBinder plan;
    private final BatchOutputs.Shape shape;

    /** Rows that the job has read and not yet given back. */
    private final Deque<Row> pending = new ArrayDeque<>();

    private boolean tooManyFailures;
    private long finished;

    private Batch(
            BatchOptions options, BatchOutputs destinations, BatchDefinition work, @Nullable RowOutputFiles files) {
        this.options = options;
        this.destinations = destinations;
        grid = work.columns().grid;
        task = work.task();
        plan = new RowBinder(work.columns(), task, options, files, Batch::note);
        shape = new BatchOutputs.Shape(work.columns().names(), task.resultColumns());
    }

    /** Returns the exit status. {@code arguments} is the whole command line. Throws {@link UsageException}. */
    public static int run(BatchOptions options, List<String> arguments, OutputStream stdout) {
        options.splitPositionals(arguments);
        OptionValidator.check(options);
        Thread main = Thread.currentThread();
        CountDownLatch cleanedUp = new CountDownLatch(1);
        // Rows get a grace period, and then so does what they left running.
        Duration patience = options.gracePeriod().multipliedBy(2).plusSeconds(CLEAN_UP_SECONDS);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> interruptAndWait(main, cleanedUp, patience)));
        try (BatchOutputs destinations = new BatchOutputs(options, stdout)) {
            BatchDefinition work = BatchDefinition.of(options, Batch::note);
            try (RowOutputFiles files = options.stdout.isEmpty()
                    ? null
                    : new RowOutputFiles((CommandTask) work.task(), destinations.files())) {
                Batch batch = new Batch(options, destinations, work, files);
                return options.dryRun ? batch.check(stdout) : batch.execute();
            } catch (IOException | RuntimeException | Error e) {
                destinations.stopped(Objects.requireNonNullElse(e.getMessage(), e.toString()));
                throw e;
            }
        } catch (Checkpoint.TaskChanged e) {
            throw new UsageException(
                    "The task has changed since " + options.output + " was begun, or its --seed has. To keep the"
                            + " finished rows all the same, add --accept-changed-task. To start again, leave out --resume.");
        } catch (CancellationException e) {
            return INTERRUPTED;
        } catch (IOException e) {
            throw UsageException.cannot("write the results", e);
        } finally {
            cleanedUp.countDown();
        }
    }

    static void note(String text) {
        StatusLine.hide();
        System.err.println("Note: " + text);
    }

    private int check(OutputStream stdout) throws IOException {
        if (options.cluster != null) {
            LocalCluster.connect(options.cluster).close();
        }
        BatchSummary summary = destinations.summary();
        Writer commands = new BufferedWriter(new OutputStreamWriter(stdout, ShellEnvironment.OUTPUT_CHARSET));
        for (Iterator<Row> rows = grid.rows(); rows.hasNext(); ) {
            Row input = rows.next();
            PreparedInput prepared = plan.prepare(input);
            Row row = (Row) prepared.source();
            String problem = prepared.rejection();
            if (problem == null && task instanceof CommandTask command) {
                int slot = (int) (summary.ok % BatchCluster.count(options));
                commands.append(command.commandLine((Object[]) prepared.payload(), slot))
                        .append('\n');
            }
            if (problem == null) {
                summary.ok++;
                continue;
            }
            summary.addFailure(row, problem);
            if (summary.failed() <= LISTED_IN_DRY_RUN) {
                System.err.println(
                        (plan.namesItsLine(input) ? "" : "line " + row.line() + ": ") + Text.oneLine(problem, 2000));
            }
        }
        commands.flush();
        System.err.println("Dry run of " + Text.count(summary.rows(), "row") + ": " + Text.number(summary.ok)
                + " pass, " + Text.number(summary.failed()) + " do not" + summary.causes);
        return summary.failed() == 0 ? 0 : 1;
    }

    private int execute() throws IOException {
        BatchSummary summary = destinations.summary();
        Iterator<Row> rows = grid.rows();
        JobReport report = destinations.prepareReport(shape);
        try (BatchCluster runners = new BatchCluster(options, task);
                Stream<Outcome<Object, Object[][]>> outcomes =
                        job(runners.cluster, rows, report).outcomes()) {
            for (Iterator<Outcome<Object, Object[][]>> each = outcomes.iterator();
                    summary.failed() < options.maxFailures && each.hasNext(); ) {
                destinations.add(RowResult.of(each.next()), shape);
                pending.remove();
            }
        } catch (CancellationException e) {
            sayWhyStopped("Interrupted, with " + Text.count(finished, "row") + " finished. "
                    + (destinations.hasJournal()
                            ? "To go on from there, run the same command with --resume."
                            : "To be able to resume, write the results to a file with -o."));
            return INTERRUPTED;
        } catch (CrossCheckException e) {
            sayWhyStopped(describe(e));
            return 1;
        } catch (IllegalStateException e) {
            if (finished == 0 || !destinations.hasJournal()) {
                throw e;
            }
            throw new UsageException(e.getMessage() + "\nThe journal holds " + Text.count(finished, "finished row")
                    + ": go on with --resume.");
        }
        for (Row row : pending) {
            destinations.add(RowResult.skipped(row), shape);
        }
        // A pipe may never end.
        while (grid.size() >= 0 && rows.hasNext()) {
            destinations.add(RowResult.skipped((Row) plan.prepare(rows.next()).source()), shape);
        }
        destinations.commit(shape);
        System.err.println(summary);
        if (summary.failed() >= options.maxFailures) {
            System.err.println("Stopped at --max-failures " + options.maxFailures + ".");
        }
        if (summary.failed() > 0 && destinations.hasJournal()) {
            System.err.println("To run only the rows that did not succeed, use --resume.");
        }
        return summary.failed() == 0 ? 0 : 1;
    }

    private void sayWhyStopped(String why) {
        System.err.println(why);
        destinations.stopped(why);
    }

    /** In a table's terms. A result is rows of alternating names and values. */
    private static String describe(CrossCheckException mismatch) {
        String where = mismatch.path().replaceFirst("^result.*", "its result rows");
        Matcher cell = Pattern.compile("result\\[(\\d+)]\\[(\\d+)]").matcher(mismatch.path());
        if (cell.lookingAt() && mismatch.plainResult() instanceof Object[][] rows) {
            where = "the column " + rows[Integer.parseInt(cell.group(1))][Integer.parseInt(cell.group(2)) / 2 * 2];
        }
        Row row = (Row) ((PreparedInput) requireNonNull(mismatch.input())).source();
        return "Stopped by --cross-check: " + BatchSummary.describe(row) + " differs from the plain loop at " + where
                + ": "
                + mismatch.values()
                + "\nLook for state that rows share, or for a result that depends on time or chance.";
    }

    private Job<Object, Object[][]> job(Cluster cluster, Iterator<Row> rows, @Nullable JobReport report)
            throws IOException {
        long size = grid.size();
        Spliterator<Object> inputs =
                new Spliterators.AbstractSpliterator<>(
                        size < 0 ? Long.MAX_VALUE : size, size < 0 ? 0 : Spliterator.SIZED) {
                    @Override
                    public boolean tryAdvance(Consumer<? super Object> action) {
                        if (tooManyFailures || !rows.hasNext()) {
                            return false;
                        }
                        PreparedInput prepared = plan.prepare(rows.next());
                        pending.add((Row) prepared.source());
                        action.accept(prepared);
                        return true;
                    }
                };
        Job<Object, Object[][]> job = cluster.foreach(StreamSupport.stream(inputs, false), task)
                .onLog(this::print)
                .onProgress(this::onProgress)
                .progress()
                .crossCheck(options.crossCheck);
        Duration timeout = options.timeLimit();
        Path journal = destinations.prepareJournal();
        job = timeout == null ? job : job.timeout(timeout);
        job = options.retries == null ? job : job.retries(options.retries, options.retryDelay());
        job = options.rate == null
                ? job
                : job.rateLimit(
                        options.rateLimit().starts(),
                        Duration.ofNanos(options.rateLimit().nanos()));
        if (report != null) {
            ApiBridge.reportTo(job, report);
        }
        job = options.seed == null ? job : job.seed(options.seed);
        job = journal == null ? job : job.checkpoint(journal);
        return options.acceptChangedTask ? job.acceptChangedTask() : job;
    }

    private void print(LogEntry entry) {
        if (!options.quiet || (entry.task() < 0 && entry.logger().equals("dev.dopar"))) {
            System.err.println(LogLineFormat.of(entry));
        }
    }

    /** Failures behind a slow row count here before their turn comes. */
    private void onProgress(Progress progress) {
        tooManyFailures = progress.failed() >= options.maxFailures;
        finished = progress.done() - progress.failed();
        try {
            StatusLine.hide();
            destinations.flush();
        } catch (IOException e) {
            throw UsageException.cannot("write the results", e);
        }
    }

    private static void interruptAndWait(Thread main, CountDownLatch cleanedUp, Duration patience) {
        try {
            if (cleanedUp.getCount() > 0) {
                main.interrupt();
            }
            cleanedUp.await(patience.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
