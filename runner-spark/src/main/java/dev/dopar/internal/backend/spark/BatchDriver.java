package dev.dopar.internal.backend.spark;

import dev.dopar.internal.backend.Backend;
import java.io.Closeable;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * Starts the Spark driver for {@code dopar batch --spark}. The command loads this class by name, in a class loader that
 * can see Spark.
 */
public final class BatchDriver {
    private BatchDriver() {}

    /** Starts a context and a back end. {@code onOpen} is given the context, to close after the cluster is closed. */
    public static Backend start(Map<String, String> settings, Class<?> task, Consumer<Closeable> onOpen) {
        SparkVersions.require(org.apache.spark.package$.MODULE$.SPARK_VERSION());
        SparkConf conf = new SparkConf();
        settings.forEach(conf::set);
        JavaSparkContext context = new JavaSparkContext(conf);
        onOpen.accept(context);
        return new SparkBackend(context, task.getClassLoader(), List.of(task));
    }
}
