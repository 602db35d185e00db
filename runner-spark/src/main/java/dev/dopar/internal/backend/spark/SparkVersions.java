package dev.dopar.internal.backend.spark;

/** Checks that the running version of Spark is one that dopar's jar is compatible with. */
final class SparkVersions {
    private SparkVersions() {}

    static void require(String version) {
        if (!version.matches("(3\\.5|4\\.\\d+)\\b.*")) {
            throw new IllegalStateException(
                    "dopar runs on Spark 3.5 and 4, but this is Spark " + version + ". Use one of those.");
        }
    }
}
