package dev.dopar.internal.batch;

import dev.dopar.Cluster;
import dev.dopar.internal.bridge.Api;
import dev.dopar.internal.exec.ThreadBackend;
import dev.dopar.internal.process.Offspring;
import dev.dopar.internal.process.RunningCommand;
import dev.dopar.internal.rowtask.CallersShell;
import dev.dopar.internal.rowtask.CommandTask;
import dev.dopar.internal.rowtask.RowTask;
import dev.dopar.local.LocalCluster;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** What runs a batch's rows. A command is a process already, so it needs no worker around it. */
final class Runners implements AutoCloseable {
    private static final long STOP_MILLIS = 5000;

    final Cluster cluster;
    private @Nullable Offspring offspring;

    Runners(BatchOptions options, RowTask task) throws IOException {
        boolean isCommand = task instanceof CommandTask;
        if (options.cluster != null) {
            if (isCommand) {
                CallersShell.publish();
            }
            cluster = LocalCluster.connect(options.cluster);
        } else if (isCommand && Offspring.canBeWatched()) {
            long grace = options.gracePeriod().toMillis();
            System.setProperty(RunningCommand.GRACE, Long.toString(grace));
            if (System.getProperty("os.name").equals("Linux")
                    && Runtime.version().feature() <= 21) {
                // It saves running a helper program for each command. Later JDKs deprecate it.
                System.setProperty("jdk.lang.Process.launchMechanism", "VFORK");
            }
            offspring = Offspring.watch();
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
        try (Offspring unusedOffspring = offspring) {
            cluster.close();
        }
    }
}
