package dev.dopar.internal.backend.spark;

import dev.dopar.internal.backend.Backend;
import java.io.Closeable;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** The driver of {@code dopar batch --spark}. The command finds it by name, in a loader that has Spark. */
public final class BatchDriver {
    private BatchDriver() {}

    /** {@code onOpen} is given what stops the context, to be called when the cluster has been closed. */
    public static Backend start(Map<String, String> settings, Class<?> task, Consumer<Closeable> onOpen) {
        SparkVersions.require(org.apache.spark.package$.MODULE$.SPARK_VERSION());
        SparkConf conf = new SparkConf();
        settings.forEach(conf::set);
        JavaSparkContext context = new JavaSparkContext(conf);
        onOpen.accept(context);
        return new SparkBackend(context, task.getClassLoader(), List.of(task));
    }
}
