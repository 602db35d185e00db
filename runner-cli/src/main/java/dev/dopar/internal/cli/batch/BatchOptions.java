package dev.dopar.internal.cli.batch;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.cli.batch.output.ResultWriter;
import dev.dopar.internal.cli.batch.process.RunningCommand;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.cli.table.DateParser;
import dev.dopar.internal.cli.table.NumberParser;
import dev.dopar.internal.cli.table.Tables;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.util.Text;
import java.io.File;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options of {@code dopar batch}, which picocli fills in, and methods that parse their values. */
public class BatchOptions {
    private static final String ITEMS = ":::";

    @Parameters(
            paramLabel = "TABLE -- COMMAND",
            hideParamSyntax = true,
            description =
                    "CSV, TSV, JSON, .xlsx or a list, also as .gz; - for the standard input. After --, a command with {column}, or for a list {}, {.}, {/}, {//}, {/.}, {#} and {%%}.")
    List<String> words = new ArrayList<>();

    /** The table's name, or null if there is none. {@link #splitPositionals} sets this and the next two fields. */
    @Nullable
    String table;

    List<String> command = List.of();

    /** The items after ":::", or null if there is no such list. */
    @Nullable
    List<String> items;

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
            description = "csv, tsv, jsonl or xlsx (default: by OUT's extension, else csv).")
    ResultWriter.@Nullable Format format;

    @Option(names = "--raw", description = "Do not guard cells that a spreadsheet would run as formulas.")
    boolean raw;

    @Option(
            names = "--report",
            paramLabel = "OUT.html",
            description = "Also write a page that shows the batch while it runs, and after.")
    @Nullable
    Path report;

    @Option(
            names = {"-j", "--workers"},
            paramLabel = "N",
            description = "How many rows run at once (default: one for each processor).")
    @Nullable
    Integer workers;

    @Option(names = "--jvm-option", paramLabel = "OPTION", description = "For each worker, as in --jvm-option=-Xmx2g.")
    List<String> jvmOptions = new ArrayList<>();

    @Option(names = "--cluster", paramLabel = "NAME", description = "Use a standing cluster's workers.")
    @Nullable
    String cluster;

    @Option(names = "--spark", paramLabel = "MASTER", description = "Run the rows on the Spark that SPARK_HOME names.")
    @Nullable
    String spark;

    @Option(names = "--spark-conf", paramLabel = "KEY=VALUE", description = "A Spark property.")
    List<String> sparkConf = new ArrayList<>();

    @Option(
            names = "--retries",
            paramLabel = "N",
            description = "More attempts after any failure (default: one, after a crash only).")
    @Nullable
    Integer retries;

    @Option(names = "--retry-delay", paramLabel = "TIME", description = "Before the first retry; it then doubles.")
    @Nullable
    String retryDelay;

    @Option(
            names = "--rate",
            paramLabel = "N/TIME",
            description = "Start no more attempts than this, such as 10/s or 500/15m.")
    @Nullable
    String rate;

    @Option(names = "--timeout", paramLabel = "TIME", description = "For each row, such as 500ms, 30s, 5m or 2h.")
    @Nullable
    String timeout;

    @Option(
            names = "--grace",
            paramLabel = "TIME",
            description = "Between TERM and KILL for what is stopped (default: 2s for a command, 500ms for a method).")
    @Nullable
    String grace;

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
            description = "Do not run rows that break a rule: " + ColumnCheck.RULES + ".")
    List<String> checks = new ArrayList<>();

    @Option(names = "--lines", description = "The input is a list, one item to a line. Its column is item.")
    boolean lines;

    @Option(names = "-0", description = "The input is a list with NULs between its items.")
    boolean nulSeparated;

    @Option(names = "--each", paramLabel = "COL=A,B", description = "Run each row once for each value. Needs no table.")
    List<String> each = new ArrayList<>();

    @Option(names = "--stdin", paramLabel = "FILE", description = "What each row's command reads, such as {file}.")
    String stdin = "";

    @Option(
            names = "--stdout",
            paramLabel = "FILE",
            description = "Where each row's output goes, such as out/{file/.}.txt.")
    String stdout = "";

    @Option(names = "--json", description = "Make columns of the JSON that the command prints.")
    boolean json;

    @Option(names = "--quiet", description = "Keep what tasks print for the report alone.")
    boolean quiet;

    @Option(
            names = "--column",
            paramLabel = "PARAMETER=HEADER",
            description = "Give a parameter the column of another name.")
    List<String> aliases = new ArrayList<>();

    @Option(names = "--missing", paramLabel = "MARK", description = "Read cells that hold this as empty.")
    List<String> missing = new ArrayList<>();

    @Option(names = "--comment", paramLabel = "PREFIX", description = "Leave out lines that begin with this.")
    List<String> comments = new ArrayList<>();

    @Option(names = "--sheet", paramLabel = "NAME", description = "The workbook's sheet (default: the first).")
    @Nullable
    String sheet;

    @Option(names = "--dry-run", description = "Check everything and print each command, but run and write nothing.")
    boolean dryRun;

    @Option(names = "--decimal", paramLabel = "MARK", description = "point or comma, where 1,234 is ambiguous.")
    NumberParser.@Nullable Mark decimal;

    @Option(names = "--date-order", paramLabel = "ORDER", description = "dmy or mdy, where 03/04/2025 is ambiguous.")
    DateParser.@Nullable Order dateOrder;

    @Option(
            names = "--delimiter",
            paramLabel = "CHAR",
            description = "What separates cells, or \"tab\" (default: detected).")
    @Nullable
    String delimiter;

    @Option(names = "--encoding", paramLabel = "NAME", description = "The table's charset (default: detected).")
    @Nullable
    String encoding;

    /** Splits the positional words into table, command and items. {@code arguments} is the whole command line. */
    void splitPositionals(List<String> arguments) {
        int dashes = arguments.indexOf("--");
        boolean noneBeforeDashes = dashes >= 0 && arguments.size() - dashes - 1 == words.size();
        File first = new File(words.isEmpty() ? "" : words.get(0));
        boolean looksLikeTable = first.getPath().equals("-")
                || first.getName().matches("(?i).*\\.(csv|tsv|jsonl?|ndjson|txt|xlsx|gz)")
                || (first.exists()
                        && !first.isDirectory()
                        && !first.canExecute()
                        && !first.getName().endsWith(".sh"));
        boolean hasItems = words.contains(ITEMS) || words.contains(ITEMS + ":");
        boolean hasTable = !words.isEmpty() && (looksLikeTable || !(noneBeforeDashes || (dashes < 0 && hasItems)));
        table = hasTable ? words.get(0) : null;
        command = words.subList(hasTable ? 1 : 0, words.size());
        if (!hasTable && hasItems) {
            require(
                    !command.contains(ITEMS + ":")
                            && !command.contains(ITEMS + "+")
                            && command.indexOf(ITEMS) == command.lastIndexOf(ITEMS),
                    "There can be only one list after :::. For every combination, use --each COL=A,B; for a list in a file, --lines FILE.");
            items = command.subList(command.indexOf(ITEMS) + 1, command.size());
            command = command.subList(0, command.indexOf(ITEMS));
        }
    }

    Map<String, String> sparkSettings() {
        Map<String, String> settings = new HashMap<>();
        for (String setting : sparkConf) {
            String[] parts = setting.split("=", 2);
            require(
                    parts.length == 2 && parts[0].startsWith("spark."),
                    "--spark-conf takes KEY=VALUE, as in spark.executor.cores=4, but was " + Text.value(setting) + ".");
            settings.put(parts[0], parts[1]);
        }
        return settings;
    }

    @Nullable
    Duration timeLimit() {
        Duration limit = timeout == null ? null : CellConverters.duration(timeout);
        require(
                timeout == null || (limit != null && limit.compareTo(Duration.ZERO) > 0),
                "--timeout must be a time above zero, such as 500ms, 30s, 5m or 2h, but was " + Text.value(timeout)
                        + ".");
        return limit;
    }

    Duration gracePeriod() {
        return grace == null ? RunningCommand.DEFAULT_GRACE : timeOf("--grace", grace);
    }

    Duration retryDelay() {
        return retryDelay == null ? Duration.ZERO : timeOf("--retry-delay", retryDelay);
    }

    AttemptPolicy.Rate rateLimit() {
        if (rate == null) {
            return AttemptPolicy.Rate.ANY;
        }
        Matcher parts = Pattern.compile("([1-9]\\d{0,8})/(.+)").matcher(rate);
        Duration span =
                parts.matches() ? CellConverters.duration(parts.group(2).replaceFirst("^(?=[a-z])", "1")) : null;
        require(
                span != null && span.compareTo(Duration.ZERO) > 0,
                "--rate must be a count and a time, such as 10/s, 100/min or 1/5s, but was " + Text.value(rate) + ".");
        return new AttemptPolicy.Rate(
                Integer.parseInt(parts.group(1)), AttemptPolicy.nanosOf("--rate", requireNonNull(span)));
    }

    private static Duration timeOf(String option, String text) {
        Duration time = CellConverters.duration(text);
        require(
                time != null && !time.isNegative() && time.toHours() < 24,
                option + " must be a time of less than a day, such as 500ms or 5s, but was " + Text.value(text) + ".");
        return requireNonNull(time);
    }

    Tables.Hints hints(List<String> wanted) {
        String separator = "tab".equals(delimiter) || "\\t".equals(delimiter) ? "\t" : delimiter;
        require(
                separator == null || separator.matches("[^\"\\r\\n]"),
                "--delimiter must be one character, or \"tab\", but was " + Text.value(delimiter) + ".");
        try {
            return new Tables.Hints(
                    encoding == null ? null : Charset.forName(encoding),
                    separator == null ? null : separator.charAt(0),
                    comments,
                    sheet,
                    wanted);
        } catch (IllegalArgumentException e) {
            throw new UsageException(
                    "--encoding " + encoding + " is not a charset. Try one such as UTF-8, windows-1250 or Shift_JIS.");
        }
    }

    ResultWriter.Format outputFormat() {
        String name = outputName().replaceFirst("\\.gz$", "");
        if (format != null) {
            return format;
        } else if (name.matches(".*\\.(jsonl?|ndjson)")) {
            return ResultWriter.Format.JSONL;
        } else if (name.endsWith(".xlsx")) {
            return ResultWriter.Format.XLSX;
        }
        return name.matches(".*\\.(tsv|tab)") ? ResultWriter.Format.TSV : ResultWriter.Format.CSV;
    }

    boolean isCompressed() {
        return outputName().endsWith(".gz");
    }

    String outputName() {
        return String.valueOf(output).toLowerCase(Locale.ROOT);
    }

    static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new UsageException(otherwise);
        }
    }
}
