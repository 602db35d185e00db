package dev.dopar.internal.logging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.bytecode.ClassFiles;
import org.apache.log4j.Category;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Log4jLibrariesTest {
    @Test
    void reload4jIsNoBridge() {
        assertThat(Log4jLibraries.isBridge(ClassFiles.of(Category.class))).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"Lorg/slf4j/Logger;", "Lorg/apache/logging/log4j/Logger;"})
    void aCategoryThatNamesAnotherLibraryIsABridge(String constant) {
        assertThat(Log4jLibraries.isBridge(constant.getBytes(UTF_8))).isTrue();
    }

    @Test
    void aCategoryThatCannotBeReadIsLeftAloneLikeABridge() {
        assertThat(Log4jLibraries.isBridge(null)).isTrue();
    }

    @Test
    void aLoaderThatSeesNoLog4jHasNoAdapters() {
        assertThat(Log4jLibraries.visibleTo(ClassLoader.getPlatformClassLoader()))
                .isEmpty();
    }
}
