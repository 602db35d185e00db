package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StatusFileTest {
    private static final long BIG = 0x0101_0101_0101_0101L;
    private static final int STACK_CAPACITY = 16 * 1024 - 128;

    @TempDir
    Path directory;

    private StatusFile worker;
    private StatusFile watcher;

    @BeforeEach
    void create() throws IOException {
        worker = StatusFile.create(directory.resolve("status"));
        watcher = StatusFile.open(directory.resolve("status"));
    }

    @Test
    void aNewFileShowsAnIdleWorkerEvenWhereAnOldOneLay() throws IOException {
        worker.phase(StatusFile.Phase.RUNNING);
        worker.ending(StatusFile.Ending.SYSTEM_EXIT);
        worker.addTasksDone(3);
        worker.endingStack(new byte[5]);
        worker.appendLog(new byte[5], 0, 5);

        StatusFile fresh = StatusFile.create(directory.resolve("status"));
        assertThat(fresh.phase()).isEqualTo(StatusFile.Phase.IDLE);
        assertThat(fresh.ending()).isEqualTo(StatusFile.Ending.UNKNOWN);
        assertThat(fresh.tasksDone()).isZero();
        assertThat(fresh.endingStack()).isEmpty();
        assertThat(fresh.unsentLog(0)).isEmpty();
    }

    @Test
    void theWatcherSeesEveryFieldAndNoneOverlapsAnother() {
        byte[] log = random(StatusFile.LOG_CAPACITY);
        byte[] stack = random(STACK_CAPACITY);
        worker.begin(BIG, 2 * BIG, 3 * BIG);
        worker.phase(StatusFile.Phase.FOLDING);
        worker.ending(StatusFile.Ending.OUT_OF_MEMORY);
        worker.waitId(4 * BIG);
        worker.addTasksDone(5 * BIG);
        worker.beat(6 * BIG, 7 * BIG);
        worker.streamRead(0, 8 * BIG);
        worker.streamRead(1, 9 * BIG);
        worker.resetLog(10 * BIG);
        worker.appendLog(log, 0, log.length);
        worker.endingStack(stack);

        assertThat(List.of(watcher.program(), watcher.slice(), watcher.index(), watcher.waitId(), watcher.tasksDone()))
                .containsExactly(BIG, 2 * BIG, 3 * BIG, 4 * BIG, 5 * BIG);
        assertThat(List.of(watcher.heapUsed(), watcher.heapLimit(), watcher.streamRead(0), watcher.streamRead(1)))
                .containsExactly(6 * BIG, 7 * BIG, 8 * BIG, 9 * BIG);
        assertThat(watcher.heartbeat()).isEqualTo(1);
        assertThat(watcher.phase()).isEqualTo(StatusFile.Phase.FOLDING);
        assertThat(watcher.ending()).isEqualTo(StatusFile.Ending.OUT_OF_MEMORY);
        assertThat(watcher.unsentLog(10 * BIG)).isEqualTo(log);
        assertThat(watcher.endingStack()).isEqualTo(stack);
    }

    @Test
    void theNextTaskChangesOnlyTheIndexAndTheNextSliceEndsAWait() {
        worker.begin(1, 2, 3);
        worker.index(4);
        assertThat(List.of(watcher.program(), watcher.slice(), watcher.index())).containsExactly(1L, 2L, 4L);
        worker.waitId(9);
        worker.begin(1, 3, 5);
        assertThat(watcher.waitId()).isZero();
    }

    @Test
    void tasksAndBeatsAddUp() {
        worker.addTasksDone(3);
        worker.addTasksDone(4);
        worker.beat(10, 100);
        worker.beat(20, 100);
        assertThat(List.of(watcher.tasksDone(), watcher.heartbeat(), watcher.heapUsed()))
                .containsExactly(7L, 2L, 20L);
    }

    @Test
    void theLogGrowsByWhatIsNewUntilItIsReset() {
        worker.appendLog(new byte[] {1, 2, 0}, 0, 2);
        worker.appendLog(new byte[] {0, 0, 3, 4, 5}, 2, 4);
        assertThat(watcher.unsentLog(0)).containsExactly(1, 2, 3, 4);
        worker.resetLog(4);
        assertThat(watcher.unsentLog(4)).isEmpty();
    }

    @Test
    void recordsThatArrivedJustBeforeACrashAreNotGivenTwice() {
        worker.resetLog(100);
        worker.appendLog(new byte[] {7}, 0, 1);
        assertThat(watcher.unsentLog(100)).containsExactly(7);
        assertThat(watcher.unsentLog(101)).isEmpty();
    }

    @Test
    void aStackThatDoesNotFitIsLeftOutAndSparesTheLog() {
        worker.appendLog(new byte[] {7}, 0, 1);
        worker.endingStack(random(STACK_CAPACITY + 1));
        assertThat(watcher.endingStack()).isEmpty();
        assertThat(watcher.unsentLog(0)).containsExactly(7);
    }

    @Test
    void aMissingOrShortFileCannotBeWatchedAndIsLeftAsItIs() throws IOException {
        Path other = directory.resolve("other");
        assertThatThrownBy(() -> StatusFile.open(other)).isInstanceOf(IOException.class);
        assertThat(other).doesNotExist();
        Files.write(other, new byte[10]);
        assertThatThrownBy(() -> StatusFile.open(other)).isInstanceOf(IOException.class);
        assertThat(other).hasSize(10);
    }

    private static byte[] random(int count) {
        byte[] bytes = new byte[count];
        new Random(count).nextBytes(bytes);
        return bytes;
    }
}
