package dev.dopar.internal.checkpoint;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MappedLongMapTest {
    /** Three quarters of the slots in 1 MiB. */
    private static final int MOST_IN_HEAP = 49_152;

    @TempDir
    Path directory;

    private final List<Path> files = new ArrayList<>();
    private final MappedLongMap map = new MappedLongMap(prefix -> {
        files.add(directory.resolve(prefix + files.size()));
        return files.get(files.size() - 1);
    });

    @ParameterizedTest
    @ValueSource(longs = {Long.MIN_VALUE, -1, 0, 1, Long.MAX_VALUE})
    void anyKeyIsAbsentUntilItIsPutAndThenHasItsLastValue(long key) {
        assertThat(map.get(key)).isZero();
        map.put(key, 5);
        map.put(key, -6);
        assertThat(map.get(key)).isEqualTo(-6);
        assertThat(map.get(key ^ Long.MIN_VALUE)).isZero();
        assertThat(map.size()).isEqualTo(1);
    }

    @Test
    void keysThatAllWantTheLastSlotAreKeptApart() {
        for (long i = 1; i <= 200; i++) {
            map.put(i << 32 | 0xffff_ffffL, i);
        }
        for (long i = 0; i <= 200; i++) {
            assertThat(map.get(i << 32 | 0xffff_ffffL)).isEqualTo(i);
        }
    }

    @Test
    void onlyALargeTableAsksForAFile() {
        assertHolds(map, MOST_IN_HEAP);
        assertThat(files).isEmpty();
        assertHolds(map, MOST_IN_HEAP + 1);
        assertThat(files).hasSize(1);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aMappedTableGrowsAndLeavesNoFileBehind() {
        assertHolds(map, 2 * MOST_IN_HEAP + 1);
        assertThat(files).hasSize(2);
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void withoutAFileItGrowsInTheHeap() {
        assertHolds(new MappedLongMap(prefix -> directory.resolve("missing").resolve(prefix)), MOST_IN_HEAP + 1);
    }

    private static void assertHolds(MappedLongMap map, int count) {
        long[] keys = new Random(1).longs(count + 1).toArray();
        for (int i = 0; i < count; i++) {
            map.put(keys[i], i + 1);
        }
        assertThat(map.size()).isEqualTo(count);
        assertThat(IntStream.range(0, count).filter(i -> map.get(keys[i]) != i + 1))
                .isEmpty();
        assertThat(map.get(keys[count])).isZero();
    }
}
