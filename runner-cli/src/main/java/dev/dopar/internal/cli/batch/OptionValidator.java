package dev.dopar.internal.cli.batch;

import static dev.dopar.internal.cli.batch.BatchOptions.require;

import dev.dopar.internal.util.Text;
import dev.dopar.local.LocalCluster;

/** Refuses a batch's command line that cannot work, before any input is read. */
final class OptionValidator {
    private OptionValidator() {}

    static void check(BatchOptions options) {
        require(
                options.task == null || options.command.isEmpty(),
                "Give --task or a command, but not both. Extra: " + String.join(" ", options.command));
        require(
                options.task != null || !options.command.isEmpty(),
                "Say what to run: --task FILE.java, or -- COMMAND {column}...");
        require(
                options.cluster == null || (options.workers == null && options.jvmOptions.isEmpty()),
                "--cluster cannot go with --workers or --jvm-option.");
        require(
                !options.resume || options.output != null,
                "--resume needs -o, since the journal is kept beside the output.");
        require(
                options.retries == null || options.retries >= 0,
                "--retries must be 0 or more, but was " + options.retries + ".");
        require(options.crossCheck >= 0, "--cross-check must be 0 or more, but was " + options.crossCheck + ".");
        require(options.maxFailures >= 1, "--max-failures must be 1 or more, but was " + options.maxFailures + ".");
        require(
                options.format != null
                        || !options.outputName()
                                .matches(
                                        ".*\\.(xls[mb]?|xlsx\\.gz|ods|numbers|parquet|feather|arrow|avro|sqlite3?|xml|html?|ya?ml|pdf|zip|bz2|xz|zst|7z|tgz)(\\.gz)?"),
                "A batch cannot write the format that " + options.output
                        + " promises. Name it .csv, .tsv, .jsonl or .xlsx, or a text format with .gz.");
        require(
                options.task == null || (options.stdin.isEmpty() && options.stdout.isEmpty() && !options.json),
                "--stdin, --stdout and --json are for a command, and not for --task.");
        require(
                options.cluster == null || options.grace == null,
                "--grace cannot go with --cluster, whose workers give half a second.");
        require(!(options.lines && options.nulSeparated), "Give --lines or -0, but not both.");
        require(!options.comments.contains(""), "--comment needs the text that begins a comment, such as '#'.");
        for (String word : options.words) {
            require(
                    !word.contains("\uFFFD"),
                    Text.value(word) + " has a character that this locale cannot read. Set LC_ALL=C.UTF-8.");
        }
        require(options.retryDelay == null || options.retries != null, "--retry-delay needs --retries N.");
        checkSpark(options);
        options.gracePeriod();
        options.retryDelay();
        options.rateLimit();
        LocalCluster.builder()
                .workers(options.workers == null ? 1 : options.workers)
                .jvmOptions(options.jvmOptions.toArray(new String[0]));
        options.timeLimit();
    }

    private static void checkSpark(BatchOptions options) {
        require(options.spark != null || options.sparkConf.isEmpty(), "--spark-conf needs --spark MASTER.");
        if (options.spark != null) {
            require(
                    !options.spark.startsWith("sc://"),
                    "Spark Connect cannot run dopar's tasks. Give --spark the cluster's master, such as spark://HOST:7077 or yarn.");
            require(
                    options.cluster == null && options.workers == null,
                    "--spark cannot go with --cluster or --workers. Spark's settings decide how many rows run at once, as in --spark-conf spark.cores.max=32.");
            require(
                    options.rate == null,
                    "--rate cannot be kept on Spark, where each executor starts and retries its own rows. Leave out --spark.");
            options.sparkSettings();
            SparkInstallation.home();
        }
    }
}
