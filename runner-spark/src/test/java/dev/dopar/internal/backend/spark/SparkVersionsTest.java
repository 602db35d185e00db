package dev.dopar.internal.backend.spark;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SparkVersionsTest {
    @Test
    void onlyThoseThatFitAreTaken() {
        Stream.of("3.5.0", "3.5.3-amzn-1", "4.0.0-preview2", "4.3.0").forEach(SparkVersions::require);
        for (String version : List.of("2.4.8", "3.4.4", "3.50.0", "5.0.0")) {
            assertThatThrownBy(() -> SparkVersions.require(version))
                    .hasMessage("dopar runs on Spark 3.5 and 4, but this is Spark " + version + ". Use one of those.");
        }
    }
}
