package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Progress;
import dev.dopar.Task;
import dev.dopar.TaskException;
import dev.dopar.support.Await;
import dev.dopar.support.Console;
import dev.dopar.support.Plugin;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

abstract class ResultsContract extends Contract {
    ResultsContract(Backends backend) {
        super(backend);
    }

    @Test
    void everyEndingGivesThePlainLoopsResult() {
        Job<Integer, String> job = cluster.foreach(upTo(3000), i -> i + ",");
        List<String> plain = upTo(3000).stream().map(i -> i + ",").toList();
        String joined = String.join("", plain);
        assertThat(job.toList()).isEqualTo(plain);
        assertThat(job.chunkSize(700).stream().toList()).isEqualTo(plain);
        assertThat(job.unordered().toList()).containsExactlyInAnyOrderElementsOf(plain);
        assertThat(job.collect(Collectors.joining())).isEqualTo(joined);
        assertThat(job.combine(">", String::concat)).isEqualTo(">" + joined);
        assertThat(job.reduce(">", String::concat)).isEqualTo(">" + joined);
    }

    @Test
    void noneOneAndTwoInputs() {
        for (List<String> inputs : List.of(List.<String>of(), List.of("a"), List.of("a", "b"))) {
            String expected = ">" + String.join("", inputs);
            assertThat(cluster.foreach(inputs, s -> s).combine(">", String::concat))
                    .isEqualTo(expected);
            assertThat(cluster.foreach(inputs, s -> s).reduce(">", String::concat))
                    .isEqualTo(expected);
        }
    }

    @Test
    void nullIsAnInputAndAResult() {
        assertThat(cluster.foreach(Arrays.asList(null, "a"), s -> s == null ? "was null" : null).stream())
                .containsExactly("was null", null);
    }

    @Test
    void anEndlessInputIsReadABoundedDistanceAhead() {
        AtomicLong read = new AtomicLong();
        try (Stream<Long> results = cluster.foreach(Stream.generate(read::getAndIncrement), i -> i * 2).stream()) {
            assertThat(results.limit(5)).containsExactly(0L, 2L, 4L, 6L, 8L);
        }
        assertThat(read.get()).isLessThan(300_000);
    }

    @Test
    void aMergeThatOnlyWorksFromTheIdentityGivesThePlainLoopsResult() {
        List<Integer> all = cluster.foreach(upTo(500), i -> List.of(i))
                .chunkSize(100)
                .reduce(new ArrayList<>(), (into, more) -> {
                    into.addAll(more);
                    return into;
                });
        assertThat(all).isEqualTo(upTo(500));
    }

    @Test
    void aTaskMayReturnTheSameBufferEachTime() {
        int[] buffer = new int[1];
        Job<Integer, int[]> job = cluster.foreach(upTo(8), i -> {
            buffer[0] = i;
            return buffer;
        });
        assertThat(job.chunkSize(4).onLog(entries::add).reduce(new int[1], (a, b) -> new int[] {a[0] + b[0]}))
                .containsExactly(28);
    }

    @Test
    void whatTheCombinerOrTheInputThrowsReachesTheCallerAsItIs() {
        RuntimeException own = new ArithmeticException("own");
        assertThatThrownBy(() -> cluster.foreach(upTo(100), i -> i).combine(0, (sum, i) -> {
                    throw own;
                }))
                .isSameAs(own);
        Stream<Integer> failing = upTo(100).stream().peek(i -> {
            if (i == 50) {
                throw own;
            }
        });
        assertThatThrownBy(() -> cluster.foreach(failing, i -> i).toList()).isSameAs(own);
        assertThat(cluster.foreach(upTo(3), i -> i).toList()).isEqualTo(upTo(3));
    }

    @Test
    void theCombinerCanStartAJob() {
        int sum = cluster.foreach(upTo(3), i -> i)
                .combine(
                        0,
                        (total, i) ->
                                total + cluster.foreach(upTo(i + 1), j -> j).reduce(0, Integer::sum));
        assertThat(sum).isEqualTo(4);
    }

    @Test
    void severalThreadsRunJobsAndCallsAtOnce() throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(4);
        try {
            List<Callable<Integer>> jobs = upTo(8).stream()
                    .<Callable<Integer>>map(n ->
                            () -> cluster.foreach(upTo(200), i -> i * n).reduce(0, Integer::sum)
                                    + cluster.submit(() -> n).get())
                    .toList();
            List<Future<Integer>> sums = threads.invokeAll(jobs);
            for (int n = 0; n < 8; n++) {
                assertThat(sums.get(n).get()).isEqualTo(19_901 * n);
            }
        } finally {
            threads.shutdown();
        }
    }

    @Test
    void eachCallHasItsOwnFuture() {
        List<CompletableFuture<Integer>> futures = upTo(3000).stream()
                .map(i -> cluster.submit(() -> 1000 / (i % 1000)))
                .toList();
        for (int i = 0; i < futures.size(); i++) {
            if (i % 1000 == 0) {
                assertThatThrownBy(futures.get(i)::join)
                        .hasCauseInstanceOf(TaskException.class)
                        .hasRootCauseMessage("/ by zero");
            } else {
                assertThat(futures.get(i).join()).isEqualTo(1000 / (i % 1000));
            }
        }
    }

    @Test
    void aCallbackCanWaitForAnotherCall() {
        assertThat(cluster.submit(() -> 20)
                        .thenApply(a -> a + cluster.submit(() -> 22).join())
                        .join())
                .isEqualTo(42);
    }

    @Test
    void lambdasMethodReferencesAndAnonymousClassesCarryTheirCaptures() {
        int offset = upTo(5).size();
        String prefix = "n" + offset;
        assertThat(cluster.foreach(List.of("x"), prefix::concat).toList()).containsExactly("n5x");
        assertThat(cluster.foreach(List.of("12"), BigInteger::new).toList()).containsExactly(BigInteger.valueOf(12));
        assertThat(cluster.foreach(upTo(2), adder(offset)).toList()).containsExactly(5, 6);
    }

    private static Task<Integer, Integer> adder(int offset) {
        return new Task<>() {
            @Override
            public Integer apply(Integer input) {
                return input + offset;
            }
        };
    }

    @Test
    void eachChildClassLoaderRunsItsOwnVersion() throws Exception {
        for (int version = 1; version <= 2; version++) {
            Path classes = Plugin.compile(
                    temp.resolve("v" + version),
                    "record Box(int n) {} public static Task<Integer, Object> task() { return i -> new Box(" + version
                            + "); }");
            Task<Integer, Object> task = Plugin.load(classes);
            Object box = once(task);
            assertThat(box).hasToString("Box[n=" + version + "]");
            assertThat(box.getClass().getClassLoader()).isSameAs(task.getClass().getClassLoader());
        }
    }

    @Test
    void progressEndsWithTheTotals() {
        List<Progress> seen = new ArrayList<>();
        Console console = Console.during(() -> cluster.foreach(IntStream.range(0, 50), i -> 1 / (i % 25))
                .progress()
                .onProgress(seen::add)
                .failsafe());
        Progress last = seen.get(seen.size() - 1);
        assertThat(seen).extracting(Progress::done).isSorted();
        assertThat(List.of(last.done(), last.failed(), last.total().orElseThrow()))
                .containsExactly(50L, 2L, 50L);
        assertThat(last.remaining()).contains(Duration.ZERO);
        assertThat(console.err()).endsWith("Progress: " + last + "\n").doesNotContain("\r");
    }

    @Test
    void aBadOptionFailsWhereItIsSet() {
        Job<Integer, Integer> job = cluster.foreach(upTo(1), i -> i);
        assertThatThrownBy(() -> job.chunkSize(0)).hasMessage("chunkSize must be from 1 to 1000000, but was 0");
        assertThatThrownBy(() -> job.retries(-1)).hasMessage("retries must be 0 or more, but was -1");
        assertThatThrownBy(() -> job.timeout(Duration.ZERO)).hasMessage("timeout must be above zero, but was PT0S");
        assertThatThrownBy(() -> job.noExport(Await.class, "LIMIT"))
                .hasMessageContainingAll("\"LIMIT\"", "LIMIT_SECONDS");
    }

    @Test
    void aClosedClusterRefusesWorkAndCanBeClosedAgain() throws Exception {
        Cluster another = backend.openAnother();
        another.close();
        another.close();
        assertThatThrownBy(() -> another.submit(() -> 1)).hasMessage("The cluster is closed.");
        assertThatThrownBy(() -> another.foreach(upTo(1), i -> i).toList()).hasMessage("The cluster is closed.");
    }
}
