package dev.dopar.internal.batch;

import static java.util.Objects.requireNonNull;

import dev.dopar.Cluster;
import dev.dopar.internal.backend.PrivateDirectory;
import dev.dopar.internal.bridge.Api;
import dev.dopar.internal.exec.ThreadBackend;
import dev.dopar.internal.process.Offspring;
import dev.dopar.internal.process.RunningCommand;
import dev.dopar.internal.program.LibraryLogs;
import dev.dopar.internal.program.ProgramLoader;
import dev.dopar.internal.rowtask.CallersShell;
import dev.dopar.internal.rowtask.CommandTask;
import dev.dopar.internal.rowtask.MethodTask;
import dev.dopar.internal.rowtask.RowTask;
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

/** What runs a batch's rows. A command is a process already, so it needs no worker around it. */
final class Runners implements AutoCloseable {
    private static final long STOP_MILLIS = 5000;

    /** How much longer a worker has than its command, so that it need not be killed too. */
    private static final long COMMAND_STOP_MILLIS = 500;

    final Cluster cluster;

    /** Closed after the cluster, the latest first. */
    private final Deque<Closeable> resources = new ArrayDeque<>();

    Runners(BatchOptions options, RowTask task) throws IOException {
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
                CallersShell.publish();
            }
            cluster = LocalCluster.connect(options.cluster);
        } else if (isCommand && Offspring.canBeWatched()) {
            if (!options.jvmOptions.isEmpty()) {
                Batch.note("--jvm-option has no effect, since commands need no workers.");
            }
            long grace = options.gracePeriod().toMillis();
            System.setProperty(RunningCommand.GRACE, Long.toString(grace));
            if (System.getProperty("os.name").equals("Linux")
                    && Runtime.version().feature() <= 21) {
                // It saves running a helper program for each command. Later JDKs deprecate it.
                System.setProperty("jdk.lang.Process.launchMechanism", "VFORK");
            }
            resources.push(Offspring.watch()::close);
            cluster = Api.cluster(() -> new ThreadBackend(count(options), Offspring.directory(), grace + STOP_MILLIS));
        } else {
            LocalCluster.Builder builder = LocalCluster.builder().jvmOptions(options.jvmOptions.toArray(new String[0]));
            if (options.grace != null) {
                builder.gracePeriod(options.gracePeriod());
            }
            cluster = (options.workers == null ? builder : builder.workers(options.workers)).start();
        }
    }

    /** How many commands run at once. */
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
        PrivateDirectory scratch = PrivateDirectory.create();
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
        boolean isGiven = !options.classPath.isEmpty();
        for (Path entry :
                owner.getClassLoader() instanceof ProgramLoader program ? program.classPath() : List.<Path>of()) {
            // The working directory, which is the default, may hold any amount of data.
            if (Files.isRegularFile(entry) || (isGiven && Files.isDirectory(entry))) {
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
        LibraryLogs.show("ERROR", "org.apache.spark", "org.apache.hadoop", "org.sparkproject");
        // The first says why no executor comes; what the second would say of a failed start, the command says.
        LibraryLogs.show("WARN", "org.apache.spark.scheduler.TaskSchedulerImpl");
        LibraryLogs.show("OFF", "org.apache.spark.SparkContext");
        return Api.cluster(() -> spark.start(settings, owner, resources::push));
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
