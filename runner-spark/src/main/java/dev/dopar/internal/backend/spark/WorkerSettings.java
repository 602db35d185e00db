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
 * @param cluster its id
 * @param directory their working directory where it exists, or "" for the executor's
 * @param jars as {@link ApplicationJars} takes them
 */
record WorkerSettings(String cluster, List<String> jvmOptions, String directory, List<String> jars)
        implements Serializable {
    private static final String PREFIX = "spark.dopar.worker.";

    /** Throws {@link IllegalArgumentException}. */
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

    /** On an executor. */
    List<String> optionsFor(int slot) {
        // The executor's own places, which the driver's system properties must not replace.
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
