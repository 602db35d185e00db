package dev.dopar.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ClassCacheTest {
    @Test
    void aValueIsComputedOnceForEachClassUntilAllCachesAreCleared() {
        AtomicInteger computed = new AtomicInteger();
        ClassCache<String> first = ClassCache.of(type -> type.getSimpleName() + computed.incrementAndGet());
        ClassCache<Integer> second = ClassCache.of(type -> computed.incrementAndGet());

        assertThat(first.get(String.class)).isEqualTo("String1");
        assertThat(first.get(Long.class)).isEqualTo("Long2");
        assertThat(second.get(String.class)).isEqualTo(3);
        assertThat(first.get(String.class)).isEqualTo("String1");

        ClassCache.clearAll();
        assertThat(first.get(String.class)).isEqualTo("String4");
        assertThat(second.get(String.class)).isEqualTo(5);
    }
}
