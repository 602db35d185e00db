package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Plugin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What is kept from job to job, to save time, never shows in a result. */
class JobsInTurnTest {
    private static final List<Integer> PARTS = List.of(0, 1, 2, 3);
    private static Cluster cluster;

    @TempDir
    Path temp;

    @BeforeAll
    static void start() {
        cluster = LocalCluster.start(2);
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @ParameterizedTest
    @ValueSource(ints = {65_400, 65_536, 300_000, 1 << 20, (4 << 20) - 600, 4 << 20, 5 << 20})
    void eachJobSeesItsCapturesAsTheyAreNow(int bytes) {
        Random random = new Random(bytes);
        byte[] whole = new byte[bytes];
        List<byte[]> pieces =
                Stream.generate(() -> new byte[1000]).limit(bytes / 1000).toList();
        for (int job = 0; job < 3; job++) {
            random.nextBytes(whole);
            pieces.forEach(random::nextBytes);
            assertThat(cluster.foreach(PARTS, i -> Arrays.hashCode(whole)).toList())
                    .containsOnly(Arrays.hashCode(whole));
            assertThat(cluster.foreach(PARTS, i -> Arrays.deepHashCode(pieces.toArray()))
                            .toList())
                    .containsOnly(Arrays.deepHashCode(pieces.toArray()));
        }
    }

    @Test
    void jobsAtOnceAndJobsCutShortKeepTheirOwnCaptures() {
        List<CompletableFuture<Set<Long>>> callers = new ArrayList<>();
        for (int caller = 0; caller < 7; caller++) {
            long own = caller * 1000L;
            callers.add(CompletableFuture.supplyAsync(
                    () -> {
                        long[] values = new long[100_000];
                        Set<Long> differences = new HashSet<>();
                        for (int job = 0; job < 40; job++) {
                            long now = own + job;
                            Arrays.fill(values, now);
                            try (Stream<Long> sums =
                                    cluster
                                            .foreach(
                                                    PARTS,
                                                    i -> LongStream.of(values).sum())
                                            .stream()) {
                                sums.limit(1 + job % 4).forEach(sum -> differences.add(sum - now * values.length));
                            }
                        }
                        return differences;
                    },
                    work -> new Thread(work).start()));
        }
        assertThat(callers).allSatisfy(caller -> assertThat(caller.join()).containsExactly(0L));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3000})
    @Tag("slow")
    void aSlowTaskAmongTinyOnesDoesNotRunAgainWhenTheNextCrashes(int slow) throws IOException {
        try (Cluster own = LocalCluster.start(1)) {
            for (int job = 0; job <= 40; job++) {
                Path ran = job < 40 ? null : temp.resolve("ran");
                own.foreach(IntStream.range(0, slow + 1000), i -> {
                            if (ran != null && i == slow) {
                                Thread.sleep(300);
                                Files.writeString(ran, "once", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
                            } else if (ran != null && i == slow + 1) {
                                Runtime.getRuntime().halt(1);
                            }
                            return i;
                        })
                        .skipErrors()
                        .toList();
            }
        }
        assertThat(temp.resolve("ran")).hasContent("once");
    }

    @Test
    void aLazyJobThatWasSmallLastTimeIsNotHandedOutWhole() {
        Path released = temp.resolve("released");
        AtomicInteger read = new AtomicInteger();
        List<Integer> readWhileNoneHadEnded = new ArrayList<>();
        for (int job = 0; job <= 50; job++) {
            boolean waits = job == 50;
            read.set(0);
            try (Stream<Integer> results = cluster
                    .foreach(IntStream.range(0, 20).peek(i -> read.incrementAndGet()), i -> {
                        if (waits) {
                            Await.file(released);
                        }
                        return i;
                    })
                    .onProgress(progress -> {
                        if (waits && progress.done() == 0 && read.get() > 0) {
                            readWhileNoneHadEnded.add(read.get());
                            Await.touch(released);
                        }
                    })
                    .stream()) {
                assertThat(results.toList()).hasSize(20);
            }
        }
        assertThat(readWhileNoneHadEnded.get(0)).isLessThan(20);
    }

    @Test
    void aProviderListThatChangesIsSeenByTheNextJob() throws Exception {
        Path classes = Plugin.compile(temp, """
        public static Task<Integer, Object> task() {
            return i -> Plugin.class.getClassLoader().resources("META-INF/services/example.Service").count();
        }""");
        Task<Integer, Object> count = Plugin.load(classes);
        assertThat(cluster.foreach(PARTS, count).toList()).containsOnly(0L);
        Files.writeString(
                Files.createDirectories(classes.resolve("META-INF/services")).resolve("example.Service"), "");
        assertThat(cluster.foreach(PARTS, count).toList()).containsOnly(1L);
    }

    @Test
    void aCallFromAnInterruptedThreadLeavesTheClusterWhole() {
        assertThat(cluster.submit(() -> 1).join()).isOne();
        Thread.currentThread().interrupt();
        CompletableFuture<Integer> sent = cluster.submit(() -> 2);
        assertThat(Thread.interrupted()).isTrue();
        assertThat(sent.join()).isEqualTo(2);

        assertThat(cluster.foreach(PARTS, i -> i).toList()).isEqualTo(PARTS);
    }
}
