package dev.dopar.internal.job.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.protocol.JobEvent;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EventSpoolTest {
    @TempDir
    Path directory;

    private FakeBackend store;

    @AutoClose
    private EventSpool spool;

    @BeforeEach
    void open() {
        store = new FakeBackend(directory);
        spool = new EventSpool(store, new BufferLimits(1000, 16_000));
    }

    @ParameterizedTest
    @CsvSource({"400, 1000, 0", "401, 600, 1"})
    void anEventGoesToDiskOnlyIfItWouldPassTheBudgetForMemory(int bytes, long inMemory, int files) {
        spool.add(Events.weighing(0, 600));
        spool.add(Events.weighing(1, bytes));

        assertThat(spool.bytesInMemory()).isEqualTo(inMemory);
        assertThat(directory.toFile().list()).hasSize(files);
        assertThat(spool.isFull(1)).isFalse();
    }

    @Test
    void theOnlyEventAndAnyNoticeStayInMemoryWhateverTheBudget() {
        spool.add(Events.weighing(0, 5000));
        spool.add(new JobEvent.Warned(0, "key", "text"));

        assertThat(spool.bytesInMemory()).isGreaterThan(5000);
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void eventsComeBackFromDiskUnchangedInAnyOrderAndLeaveNothingBehind() throws IOException {
        List<JobEvent> events = new ArrayList<>(List.of(Events.weighing(0, 1000), Events.failed(1)));
        events.add(Events.results(2, Events.logs("a", "b"), 2, true, Events.body(false, 7)));
        IntStream.range(4, 40).forEach(i -> events.add(Events.weighing(i, 200 + 10 * i)));
        List<SpooledEvent> stored = events.stream().map(spool::add).toList();
        assertThat(spool.bytesInMemory()).isEqualTo(1000);
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, events.size()).boxed().toList());
        Collections.shuffle(order, new Random(1));

        for (int i : order) {
            assertThat(spool.load(stored.get(i))).usingRecursiveComparison().isEqualTo(events.get(i));
            spool.remove(stored.get(i));
        }

        assertThat(spool.bytesInMemory()).isZero();
        assertThat(spool.bytesOnDisk()).isZero();
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void aFileGoesWithItsLastEventWhileOthersStay() throws IOException {
        spool.add(Events.weighing(0, 1000));
        SpooledEvent first = spool.add(Events.weighing(1, 700));
        SpooledEvent second = spool.add(Events.weighing(2, 700));
        SpooledEvent third = spool.add(Events.weighing(3, 700));

        spool.remove(second);
        assertThat(directory.toFile().list()).hasSize(2);
        spool.remove(first);
        assertThat(directory.toFile().list()).hasSize(1);
        assertThat(spool.load(third).body()).isEqualTo(Events.weighing(3, 700).body());
    }

    @ParameterizedTest
    @CsvSource({"16000, 1, false", "16001, 1, true", "12000, 0.75, false", "12001, 0.75, true"})
    void aWorkersFileOfResultsCountsAgainstTheDisk(long bytes, double share, boolean full) {
        spool.add(Events.results(0, 1)
                .movedTo(new JobEvent.InFile(directory.resolve("result").toString(), bytes)));

        assertThat(spool.bytesOnDisk()).isEqualTo(bytes);
        assertThat(spool.bytesInMemory()).isLessThan(1000);
        assertThat(spool.isFull(share)).isEqualTo(full);
    }

    @Test
    void aWorkersFileIsDeletedWithItsEventAndCountedOffOnce() throws IOException {
        SpooledEvent stored = spool.add(Events.inFile(Events.results(0, 1), directory.resolve("result")));

        spool.remove(stored);
        spool.remove(stored);

        assertThat(directory).isEmptyDirectory();
        assertThat(spool.bytesOnDisk()).isZero();
        assertThat(spool.bytesInMemory()).isZero();
    }

    @Test
    void tinyEventsCountAsTwoKibibytesOfALargeDiskSoThatTheirNumberIsBounded() {
        spool = new EventSpool(store, new BufferLimits(1000, 512L << 20));
        spool.add(Events.weighing(0, 1000));

        spool.add(Events.printed(1, "x"));

        assertThat(spool.bytesOnDisk()).isEqualTo(2048);
    }

    @ParameterizedTest
    @CsvSource({"400, false", "401, true"})
    void withoutADiskItIsFullPastTheBudgetForMemory(int bytes, boolean full) {
        spool = new EventSpool(store, new BufferLimits(1000, 0));

        spool.add(Events.weighing(0, 600));
        spool.add(Events.weighing(1, bytes));

        assertThat(spool.isFull(1)).isEqualTo(full);
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void aDiskThatFailsLosesNothingAndCountsAsFullUntilItWorksAgain() throws IOException {
        store.directory = directory.resolve("missing");
        spool.add(Events.weighing(0, 1000));
        JobEvent event = Events.weighing(1, 500);

        assertThat(spool.load(spool.add(event))).isSameAs(event);
        assertThat(spool.isFull(1)).isTrue();

        Files.createDirectory(store.directory);
        spool.add(Events.weighing(2, 500));
        assertThat(spool.bytesInMemory()).isEqualTo(1500);
        assertThat(spool.isFull(1)).isFalse();
    }

    @Test
    void closingDeletesEveryFile() throws IOException {
        spool.add(Events.inFile(Events.results(0, 1), directory.resolve("result")));
        spool.add(Events.weighing(1, 2000));
        assertThat(directory.toFile().list()).hasSize(2);

        spool.close();

        assertThat(directory).isEmptyDirectory();
    }
}
