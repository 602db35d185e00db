package dev.dopar.internal.batch;

import dev.dopar.internal.program.BadUsage;
import dev.dopar.internal.table.Dates;
import dev.dopar.internal.table.Numbers;
import dev.dopar.internal.table.Table;
import dev.dopar.internal.text.Text;
import dev.dopar.local.LocalCluster;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command line of a batch. */
public class BatchOptions {
    @Parameters(index = "0", paramLabel = "TABLE", description = "CSV, TSV or JSON Lines; - for the standard input.")
    String table = "";

    @Parameters(
            index = "1..*",
            paramLabel = "COMMAND",
            description = "After --: a command, with {column} in its arguments.")
    List<String> command = new ArrayList<>();

    @Option(names = "--task", paramLabel = "TASK", description = "A static method: FILE.java[#method] or CLASS#method.")
    @Nullable
    String task;

    @Option(
            names = {"-cp", "--classpath"},
            paramLabel = "CP",
            description = "The task's jars and directories.")
    String classPath = "";

    @Option(
            names = {"-o", "--output"},
            paramLabel = "OUT",
            description = "Write the results here, and keep a journal beside them (default: stdout).")
    @Nullable
    Path output;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "csv, tsv or jsonl (default: by OUT's extension, else csv).")
    ResultWriter.@Nullable Format format;

    @Option(names = "--raw", description = "Do not guard cells that a spreadsheet would run as formulas.")
    boolean raw;

    @Option(names = "--report", paramLabel = "OUT.html", description = "Also write a report page.")
    @Nullable
    Path report;

    @Option(names = "--workers", paramLabel = "N", description = "How many workers (default: one for each processor).")
    @Nullable
    Integer workers;

    @Option(names = "--jvm-option", paramLabel = "OPTION", description = "For each worker, as in --jvm-option=-Xmx2g.")
    List<String> jvmOptions = new ArrayList<>();

    @Option(names = "--cluster", paramLabel = "NAME", description = "Use a standing cluster's workers.")
    @Nullable
    String cluster;

    @Option(
            names = "--retries",
            paramLabel = "N",
            description = "More attempts after any failure (default: one, after a crash only).")
    @Nullable
    Integer retries;

    @Option(names = "--timeout", paramLabel = "TIME", description = "For each row, such as 500ms, 30s, 5m or 2h.")
    @Nullable
    String timeout;

    @Option(names = "--max-failures", paramLabel = "N", description = "Stop when this many rows have failed.")
    long maxFailures = Long.MAX_VALUE;

    @Option(names = "--resume", description = "Run only rows that are new, changed, failed or unfinished. Needs -o.")
    boolean resume;

    @Option(names = "--accept-changed-task", description = "Resume even though the task has changed.")
    boolean acceptChangedTask;

    @Option(names = "--seed", paramLabel = "N", description = "Fix each row's random stream.")
    @Nullable
    Long seed;

    @Option(
            names = "--cross-check",
            paramLabel = "N",
            description = "Run the first N rows again in a plain loop, and stop at a difference.")
    int crossCheck;

    @Option(names = "--default", paramLabel = "COL=V", description = "Fill a missing column or an empty cell.")
    List<String> defaults = new ArrayList<>();

    @Option(names = "--set", paramLabel = "COL=V", description = "Override a column in every row.")
    List<String> overrides = new ArrayList<>();

    @Option(
            names = "--check",
            paramLabel = "COL:RULE",
            description = "Do not run rows that break a rule: " + Check.RULES + ".")
    List<String> checks = new ArrayList<>();

    @Option(names = "--dry-run", description = "Check everything, and run and write nothing.")
    boolean dryRun;

    @Option(names = "--decimal", paramLabel = "MARK", description = "point or comma, where 1,234 is ambiguous.")
    Numbers.@Nullable Mark decimal;

    @Option(names = "--date-order", paramLabel = "ORDER", description = "dmy or mdy, where 03/04/2025 is ambiguous.")
    Dates.@Nullable Order dateOrder;

    @Option(
            names = "--delimiter",
            paramLabel = "CHAR",
            description = "What separates cells, or \"tab\" (default: detected).")
    @Nullable
    String delimiter;

    @Option(names = "--encoding", paramLabel = "NAME", description = "The table's charset (default: detected).")
    @Nullable
    String encoding;

    /** Refuses what cannot work, before anything is read. */
    void validate() {
        require(
                task == null || command.isEmpty(),
                "Give --task or a command, but not both. Extra: " + String.join(" ", command));
        require(task != null || !command.isEmpty(), "Say what to run: --task FILE.java, or -- COMMAND {column}...");
        require(
                cluster == null || (workers == null && jvmOptions.isEmpty()),
                "--cluster cannot go with --workers or --jvm-option.");
        require(!resume || output != null, "--resume needs -o, since the journal is kept beside the output.");
        require(retries == null || retries >= 0, "--retries must be 0 or more, but was " + retries + ".");
        require(crossCheck >= 0, "--cross-check must be 0 or more, but was " + crossCheck + ".");
        require(maxFailures >= 1, "--max-failures must be 1 or more, but was " + maxFailures + ".");
        require(
                format != null || output == null || !output.toString().matches("(?i).*\\.(xlsx?|ods)"),
                "The output is text, so " + output + " would not open. Name it .csv, .tsv or .jsonl.");
        LocalCluster.builder().workers(workers == null ? 1 : workers).jvmOptions(jvmOptions.toArray(new String[0]));
        timeLimit();
    }

    @Nullable
    Duration timeLimit() {
        Duration limit = timeout == null ? null : Converters.duration(timeout);
        require(
                timeout == null || (limit != null && limit.compareTo(Duration.ZERO) > 0),
                "--timeout must be a time above zero, such as 500ms, 30s, 5m or 2h, but was " + Text.value(timeout)
                        + ".");
        return limit;
    }

    Table.Hints hints() {
        String separator = "tab".equals(delimiter) || "\\t".equals(delimiter) ? "\t" : delimiter;
        require(
                separator == null || separator.matches("[^\"\\r\\n]"),
                "--delimiter must be one character, or \"tab\", but was " + Text.value(delimiter) + ".");
        try {
            return new Table.Hints(
                    encoding == null ? null : Charset.forName(encoding),
                    separator == null ? null : separator.charAt(0));
        } catch (IllegalArgumentException e) {
            throw new BadUsage(
                    "--encoding " + encoding + " is not a charset. Try one such as UTF-8, windows-1250 or Shift_JIS.");
        }
    }

    ResultWriter.Format outputFormat() {
        String name = String.valueOf(output).toLowerCase(Locale.ROOT);
        if (format != null) {
            return format;
        } else if (name.matches(".*\\.(jsonl?|ndjson)")) {
            return ResultWriter.Format.JSONL;
        }
        return name.endsWith(".tsv") ? ResultWriter.Format.TSV : ResultWriter.Format.CSV;
    }

    private static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new BadUsage(otherwise);
        }
    }
}
