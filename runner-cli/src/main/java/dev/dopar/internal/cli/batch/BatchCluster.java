package dev.dopar.internal.cli.batch;

import static java.util.Objects.requireNonNull;

import dev.dopar.Cluster;
import dev.dopar.internal.backend.inprocess.InProcessBackend;
import dev.dopar.internal.bridge.ApiBridge;
import dev.dopar.internal.cli.batch.process.CommandReaper;
import dev.dopar.internal.cli.batch.process.RunningCommand;
import dev.dopar.internal.cli.batch.task.CommandTask;
import dev.dopar.internal.cli.batch.task.MethodTask;
import dev.dopar.internal.cli.batch.task.RowTask;
import dev.dopar.internal.cli.batch.task.ShellEnvironment;
import dev.dopar.internal.cli.program.LibraryLogLevels;
import dev.dopar.internal.cli.program.ProgramClassLoader;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.local.LocalCluster;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Starts the cluster that runs a batch's rows: Spark, a standing cluster, local workers or threads. Commands run on
 * threads where they can, since a command is a process already and needs no worker around it.
 */
final class BatchCluster implements AutoCloseable {
    private static final long STOP_MILLIS = 5000;

    /** How much longer a worker's grace period is than its command's, so that the worker need not be killed too. */
    private static final long COMMAND_STOP_MILLIS = 500;

    final Cluster cluster;

    /** What must be closed after the cluster, the latest first. */
    private final Deque<Closeable> resources = new ArrayDeque<>();

    BatchCluster(BatchOptions options, RowTask task) throws IOException {
        boolean isCommand = task instanceof CommandTask;
        if (options.spark != null) {
            try {
                cluster = onSpark(options, task);
            } catch (IOException | RuntimeException e) {
                closeResources();
                throw e;
            }
        } else if (options.cluster != null) {
            if (isCommand) {
                ShellEnvironment.publish();
            }
            cluster = LocalCluster.connect(options.cluster);
        } else if (isCommand && CommandReaper.isSupported()) {
            if (!options.jvmOptions.isEmpty()) {
                Batch.note("--jvm-option has no effect, since commands need no workers.");
            }
            long grace = options.gracePeriod().toMillis();
            System.setProperty(RunningCommand.GRACE, Long.toString(grace));
            if (System.getProperty("os.name").equals("Linux")
                    && Runtime.version().feature() <= 21) {
                // VFORK saves running a helper program for each command. Later JDKs deprecate it.
                System.setProperty("jdk.lang.Process.launchMechanism", "VFORK");
            }
            resources.push(CommandReaper.watch()::close);
            cluster = ApiBridge.cluster(
                    () -> InProcessBackend.onThreads(count(options), CommandReaper.directory(), grace + STOP_MILLIS));
        } else {
            LocalCluster.Builder builder = LocalCluster.builder().jvmOptions(options.jvmOptions.toArray(new String[0]));
            if (options.grace != null) {
                builder.gracePeriod(options.gracePeriod());
            }
            cluster = (options.workers == null ? builder : builder.workers(options.workers)).start();
        }
    }

    /** Returns how many commands run at once. */
    static int count(BatchOptions options) {
        return options.workers == null ? Runtime.getRuntime().availableProcessors() : options.workers;
    }

    @Override
    public void close() throws IOException {
        try {
            cluster.close();
        } finally {
            closeResources();
        }
    }

    private void closeResources() throws IOException {
        for (Closeable resource : resources) {
            resource.close();
        }
    }

    private Cluster onSpark(BatchOptions options, RowTask task) throws IOException {
        PrivateTempDirectory scratch = PrivateTempDirectory.create();
        resources.push(scratch::delete);
        SparkInstallation spark = SparkInstallation.load(scratch.path());
        Class<?> owner = task instanceof MethodTask method ? method.owner() : task.getClass();
        Map<String, String> settings = spark.defaults();
        settings.put("spark.app.name", "dopar batch");
        settings.put(
                "spark.dopar.worker.directory", Path.of("").toAbsolutePath().toString());
        settings.putAll(options.sparkSettings());
        settings.put("spark.master", requireNonNull(options.spark));
        options.jvmOptions.forEach(
                option -> settings.merge("spark.dopar.worker.jvmOptions", option, (known, more) -> known + " " + more));
        boolean hasClassPath = !options.classPath.isEmpty();
        for (Path entry :
                owner.getClassLoader() instanceof ProgramClassLoader program ? program.classPath() : List.<Path>of()) {
            // The default class path is the working directory, which may hold any amount of data, so it is not sent.
            if (Files.isRegularFile(entry) || (hasClassPath && Files.isDirectory(entry))) {
                Path jar = asJar(entry, Path.of(scratch.newFile("library") + ".jar"));
                settings.merge("spark.files", jar.toUri().toString(), (known, more) -> known + "," + more);
                settings.merge(
                        "spark.dopar.worker.batchJars",
                        jar.getFileName().toString(),
                        (known, more) -> known + "," + more);
            }
        }
        if (task instanceof CommandTask || options.grace != null) {
            long grace = options.gracePeriod().toMillis();
            System.setProperty(RunningCommand.GRACE, Long.toString(grace));
            settings.put(
                    "spark.dopar.worker.gracePeriod",
                    grace + (task instanceof CommandTask ? COMMAND_STOP_MILLIS : 0) + "ms");
        }
        LibraryLogLevels.setLevel("ERROR", "org.apache.spark", "org.apache.hadoop", "org.sparkproject");
        // The scheduler's warnings say why no executor starts. The command itself reports a context that fails.
        LibraryLogLevels.setLevel("WARN", "org.apache.spark.scheduler.TaskSchedulerImpl");
        LibraryLogLevels.setLevel("OFF", "org.apache.spark.SparkContext");
        return ApiBridge.cluster(() -> spark.start(settings, owner, resources::push));
    }

    private static Path asJar(Path entry, Path jar) throws IOException {
        if (!Files.isDirectory(entry)) {
            return Files.copy(entry, jar);
        }
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(jar));
                Stream<Path> files = Files.walk(entry)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                zip.putNextEntry(new ZipEntry(entry.relativize(file).toString().replace(File.separatorChar, '/')));
                Files.copy(file, zip);
            }
        }
        return jar;
    }
}
