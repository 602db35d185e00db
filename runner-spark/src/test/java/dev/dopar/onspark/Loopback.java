package dev.dopar.onspark;

import org.apache.spark.SparkConf;

/** Spark's settings for two real executors that stay on this machine. */
final class Loopback {
    static final String MASTER = "local-cluster[2,1,1024]";

    private Loopback() {}

    static SparkConf conf(String master) {
        return new SparkConf()
                .setMaster(master)
                .setAppName("dopar tests")
                .set("spark.driver.host", "127.0.0.1")
                .set("spark.driver.bindAddress", "127.0.0.1")
                .set("spark.ui.enabled", "false")
                .set("spark.master.rest.enabled", "false")
                .set("spark.executor.extraJavaOptions", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
    }
}
