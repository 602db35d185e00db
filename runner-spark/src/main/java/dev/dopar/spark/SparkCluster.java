package dev.dopar.spark;

import static java.util.Objects.requireNonNull;

import dev.dopar.Cluster;
import dev.dopar.internal.backend.spark.DriverClassLoaderIds;
import dev.dopar.internal.backend.spark.SparkBackend;
import dev.dopar.internal.bridge.ApiBridge;
import java.util.List;
import org.apache.spark.api.java.JavaSparkContext;

/** Runs jobs on several machines, through Spark. Each executor hands its chunks to worker processes beside it. */
public final class SparkCluster {
    private SparkCluster() {}

    /**
     * Makes a cluster on a running context. Workers start when an executor first needs one, with the JVM options in
     * the Spark property {@code spark.dopar.worker.jvmOptions}; their heap is 1 GiB unless that says otherwise.
     *
     * @param context stays the caller's
     * @return a cluster; closing it ends its workers, and leaves the context running
     * @throws IllegalStateException if the context has been stopped, or Spark's version is not 3.5 or 4
     */
    public static Cluster of(JavaSparkContext context) {
        requireNonNull(context, "context");
        return ApiBridge.cluster(() -> new SparkBackend(context, DriverClassLoaderIds.ofThisThread(), List.of()));
    }
}
