package dev.dopar.internal.backend.spark;

import dev.dopar.internal.backend.launch.WorkerCommandLine;
import dev.dopar.internal.protocol.GracePeriods;
import dev.dopar.internal.task.RunningTask;
import java.io.File;
import java.io.Serializable;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.apache.spark.SparkConf;

/**
 * How an executor starts a cluster's workers.
 *
 * @param cluster the cluster's id
 * @param directory the workers' working directory on executors that have it, or "" for the executor's own
 * @param jars the names of a batch's jars, as {@link ApplicationJars} takes them
 */
record WorkerSettings(String cluster, List<String> jvmOptions, String directory, List<String> jars)
        implements Serializable {
    private static final String PREFIX = "spark.dopar.worker.";

    /** Reads the settings from Spark's configuration. Throws {@link IllegalArgumentException} if one is invalid. */
    static WorkerSettings of(SparkConf conf) {
        List<String> options = new ArrayList<>(List.of("-Xmx1g", "-Dfile.encoding=" + Charset.defaultCharset()));
        String given = conf.get(PREFIX + "jvmOptions", "").strip();
        options.addAll(given.isEmpty() ? List.of() : List.of(given.split("\\s+")));
        if (conf.contains(PREFIX + "gracePeriod")) {
            options.add(GracePeriods.option(Duration.ofMillis(conf.getTimeAsMs(PREFIX + "gracePeriod"))));
        }
        WorkerCommandLine.check(options);
        return new WorkerSettings(
                UUID.randomUUID().toString(),
                options,
                conf.get(PREFIX + "directory", ""),
                conf.contains(PREFIX + "batchJars")
                        ? List.of(conf.get(PREFIX + "batchJars").split(","))
                        : List.of());
    }

    boolean lacksDirectory() {
        return !directory.isEmpty() && !new File(directory).isDirectory();
    }

    /** Returns the JVM options of the worker in this slot. Call it on an executor. */
    List<String> optionsFor(int slot) {
        // These are the executor's own values, which the driver's system properties must not replace.
        List<String> options = new ArrayList<>(List.of(
                "-Djava.io.tmpdir=" + new File(System.getProperty("java.io.tmpdir")).getAbsolutePath(),
                "-Duser.home=" + System.getProperty("user.home"),
                "-Duser.name=" + System.getProperty("user.name"),
                "-D" + WorkerCommandLine.RELAXED,
                "-D" + RunningTask.SLOT + "=" + slot));
        if (!directory.isEmpty() && !lacksDirectory()) {
            options.add(WorkerCommandLine.DIRECTORY + directory);
        }
        options.addAll(jvmOptions);
        return options;
    }
}
