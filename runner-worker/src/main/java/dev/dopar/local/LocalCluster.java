package dev.dopar.local;

import static java.util.Objects.requireNonNull;

import dev.dopar.Cluster;
import dev.dopar.internal.backend.launch.LocalPools;
import dev.dopar.internal.backend.launch.MachineMemory;
import dev.dopar.internal.backend.launch.WorkerCommandLine;
import dev.dopar.internal.backend.local.WorkerPool;
import dev.dopar.internal.backend.standing.ClusterHome;
import dev.dopar.internal.backend.standing.StandingWorkerProvider;
import dev.dopar.internal.bridge.ApiBridge;
import dev.dopar.internal.protocol.GracePeriods;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Starts worker JVMs on this machine, or attaches to those of a standing cluster. */
public final class LocalCluster {
    private LocalCluster() {}

    /**
     * Starts one worker for each processor, and waits until they are ready.
     *
     * @return a cluster; closing it ends the workers
     * @throws IllegalStateException if a worker cannot start; the message quotes its stderr
     */
    public static Cluster start() {
        return builder().start();
    }

    /**
     * Starts this many workers, and waits until they are ready.
     *
     * @param workers from 1 to 1,024
     * @return a cluster; closing it ends the workers
     * @throws IllegalStateException if a worker cannot start; the message quotes its stderr
     */
    public static Cluster start(int workers) {
        return builder().workers(workers).start();
    }

    /**
     * Attaches to the standing cluster named "default", which {@code dopar cluster start} starts.
     *
     * @return a cluster; closing it detaches, and leaves the workers running
     * @throws IllegalStateException if it is not running, or runs another version of dopar or Java
     */
    public static Cluster connect() {
        return connect(ClusterHome.DEFAULT_NAME);
    }

    /**
     * Attaches to a standing cluster.
     *
     * @param name as given to {@code dopar cluster start --name}
     * @return a cluster; closing it detaches, and leaves the workers running
     * @throws IllegalStateException if it is not running, or runs another version of dopar or Java
     */
    public static Cluster connect(String name) {
        ClusterHome home = ClusterHome.named(name);
        return ApiBridge.cluster(() -> StandingWorkerProvider.attach(home));
    }

    /** {@return a builder with the defaults of {@link #start()}} */
    public static Builder builder() {
        return new Builder();
    }

    /** Options for starting workers. Each is checked as it is set. Not thread-safe. */
    public static final class Builder {
        private final List<String> jvmOptions = new ArrayList<>();
        private int workers;
        private long maxTasksPerWorker = Long.MAX_VALUE;

        private Builder() {}

        /**
         * Sets the number of workers. The default is one for each processor, or fewer if memory is short.
         *
         * @param count from 1 to 1,024
         * @return this builder
         */
        public Builder workers(int count) {
            workers = LocalPools.checkWorkers(count);
            return this;
        }

        /**
         * Adds options for each worker's JVM. Without {@code -Xmx}, the workers share four fifths of the machine's
         * memory, less this JVM's heap.
         *
         * @param options one option each, with no quoting, such as {@code "-Xmx2g"} or {@code "-Dname=a b"}
         * @return this builder
         */
        public Builder jvmOptions(String... options) {
            WorkerCommandLine.check(List.of(options));
            Collections.addAll(jvmOptions, options);
            return this;
        }

        /**
         * Replaces each worker after this many tasks, for code that leaks. By default a worker is kept.
         *
         * @param count 1 or more
         * @return this builder
         */
        public Builder maxTasksPerWorker(int count) {
            if (count < 1) {
                throw new IllegalArgumentException("maxTasksPerWorker must be 1 or more, but was " + count);
            }
            maxTasksPerWorker = count;
            return this;
        }

        /**
         * Sets how long a task that is stopped, and its child processes, have before they are killed, and how long a
         * worker's shutdown hooks have. By default the first is half a second and the second two seconds. A hook that
         * is cut off is reported in a warning.
         *
         * @param time from zero to under a day
         * @return this builder
         */
        public Builder gracePeriod(Duration time) {
            jvmOptions.add(GracePeriods.option(requireNonNull(time, "time")));
            return this;
        }

        /**
         * Starts the workers, all at once, and waits until they are ready.
         *
         * @return a cluster; closing it ends the workers
         * @throws IllegalStateException if a worker cannot start; the message quotes its stderr
         */
        public Cluster start() {
            int count = workers == 0 ? MachineMemory.defaultWorkers() : workers;
            return ApiBridge.cluster(() -> LocalPools.start(
                    count, List.copyOf(jvmOptions), maxTasksPerWorker, WorkerPool.Program::inThisJvm, true));
        }
    }
}
