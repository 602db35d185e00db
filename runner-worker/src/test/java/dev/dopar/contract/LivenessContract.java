package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.support.Await;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

abstract class LivenessContract extends Contract {
    LivenessContract(Backends backend) {
        super(backend);
    }

    @BeforeEach
    void awaitAWholePool() {
        cluster.everywhere(() -> 0);
    }

    @Test
    void theEarliestUnfinishedTaskPrintsLiveAndLaterOnesWait() {
        Path seen = temp.resolve("seen");
        Path laterDone = temp.resolve("later");
        cluster.foreach(upTo(2), i -> {
                    if (i == 0) {
                        Await.file(laterDone);
                    }
                    System.out.println("first of " + i);
                    if (i == 0) {
                        Await.file(seen);
                    }
                    System.out.println("second of " + i);
                    Await.touch(laterDone);
                    return i;
                })
                .onLog(entry -> {
                    entries.add(entry);
                    Await.touch(seen);
                })
                .toList();
        assertThat(messages()).containsExactly("first of 0", "second of 0", "first of 1", "second of 1");
    }

    @Test
    void tasksThatFinishInReverseAreCombinedInOrderUnlessUnordered() {
        Path used = temp.resolve("used");
        Job<String, String> job = cluster.foreach(List.of("a", "b"), s -> {
            System.out.println(s + 1);
            if (s.equals("a")) {
                Await.file(used);
            }
            System.out.println(s + 2);
            return s;
        });
        Job<String, String> releasedByB = job.onLog(entries::add).onProgress(progress -> {
            if (progress.done() == 1) {
                Await.touch(used);
            }
        });
        assertThat(releasedByB.combine(">", String::concat)).isEqualTo(">ab");
        assertThat(used.toFile().delete()).isTrue();
        assertThat(releasedByB.unordered().combine(">", String::concat)).isEqualTo(">ba");
        assertThat(messages()).containsExactly("a1", "a2", "b1", "b2", "b1", "b2", "a1", "a2");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4})
    void workQueuedBehindASlowTaskMovesToTheOtherWorker(int chunkSize) {
        Path directory = temp;
        List<Long> pids = cluster.foreach(upTo(4), i -> {
                    for (int other = 1; i == 0 && other < 4; other++) {
                        Await.file(directory.resolve("done" + other));
                    }
                    Await.touch(directory.resolve("done" + i));
                    return Await.pid();
                })
                .chunkSize(chunkSize)
                .toList();
        assertThat(pids.subList(1, 4)).containsOnly(pids.get(1)).doesNotContain(pids.get(0));
    }

    @Test
    void aShortJobGetsThroughBesideAnEndlessOne() {
        try (Stream<Integer> endless =
                cluster.foreach(Stream.iterate(0, i -> i + 1), i -> i == 1 ? Await.<Integer>forEver() : i).stream()) {
            assertThat(endless.iterator().next()).isZero();
            assertThat(cluster.foreach(upTo(1000), i -> i).toList()).isEqualTo(upTo(1000));
        }
    }

    @Test
    void aCallGetsThroughBesideLongChunksOfShortTasks() {
        Path directory = temp;
        int chunk = 1000;
        Job<Integer, Boolean> job = cluster.foreach(upTo(2 * chunk), i -> {
                    if (i % chunk == 0) {
                        Await.touch(directory.resolve("started" + i));
                    }
                    boolean beforeTheCall = !Files.exists(directory.resolve("called"));
                    Thread.sleep(beforeTheCall ? 10 : 0);
                    return beforeTheCall;
                })
                .chunkSize(chunk);
        CompletableFuture<List<Boolean>> results = CompletableFuture.supplyAsync(job::toList);
        Await.file(directory.resolve("started0"));
        Await.file(directory.resolve("started" + chunk));
        cluster.submit(() -> Files.createFile(directory.resolve("called"))).join();
        assertThat(results.join()).filteredOn(before -> before).hasSizeLessThan(chunk);
    }

    @Test
    void closingTheClusterFailsWhatIsRunning() throws Exception {
        Path started = temp.resolve("started");
        Cluster own = backend.openAnother();
        CompletableFuture<Object> call = own.submit(() -> {
            Await.touch(started);
            return Await.forEver();
        });
        Await.file(started);
        own.close();
        assertThatThrownBy(call::join).hasRootCauseMessage("The cluster is closed.");
    }

    @Test
    void blockedCallbacksHoldUpNoOtherFuture() {
        Path go = temp.resolve("go");
        CyclicBarrier all = new CyclicBarrier(12);
        List<CompletableFuture<Integer>> futures = upTo(12).stream()
                .map(i -> cluster.submit(() -> {
                            Await.file(go);
                            return i;
                        })
                        .thenApply(value -> meet(all)))
                .toList();
        Await.touch(go);
        assertThat(futures.stream().map(CompletableFuture::join)).containsExactlyInAnyOrderElementsOf(upTo(12));
    }

    private static int meet(CyclicBarrier barrier) {
        try {
            return barrier.await();
        } catch (InterruptedException | BrokenBarrierException e) {
            throw new IllegalStateException(e);
        }
    }

    static final class Total implements Serializable {
        long sum;

        Total(long sum) {
            this.sum = sum;
        }

        /** Needs a class that nothing else loads. */
        private void writeObject(ObjectOutputStream out) throws IOException {
            new Object() {
                void write() throws IOException {
                    out.defaultWriteObject();
                }
            }.write();
        }
    }

    @Test
    void resultsMergedBeforeASlowTaskAreSentWhileItRuns() {
        Path seen = temp.resolve("seen");
        Total total = cluster.foreach(upTo(1000), i -> {
                    if (i == 500) {
                        Await.file(seen);
                    }
                    return new Total(i);
                })
                .chunkSize(1000)
                .onProgress(progress -> {
                    if (progress.done() >= 500) {
                        Await.touch(seen);
                    }
                })
                .reduce(new Total(0), (a, b) -> new Total(a.sum + b.sum));
        assertThat(total.sum).isEqualTo(499_500);
    }

    @Test
    void failingJobsLeakNothing() throws IOException {
        Runnable failingJobs = () -> upTo(100).forEach(n -> {
            byte[] ballast = new byte[500_000];
            assertThat(failureOf(() -> cluster.foreach(upTo(20), i -> ballast.length / (i - 3))
                            .toList()))
                    .isNotNull();
        });
        failingJobs.run();
        long[] before = usage();
        failingJobs.run();
        long[] after = usage();
        assertThat(after[0]).as("threads").isLessThanOrEqualTo(before[0] + 2);
        assertThat(after[1]).as("descriptors").isLessThanOrEqualTo(before[1] + 10);
        assertThat(after[2]).as("heap").isLessThan(before[2] + 10_000_000);
        assertThat((int) once(i -> 1)).isEqualTo(1);
    }

    private static long[] usage() {
        System.gc();
        return new long[] {
            Thread.activeCount(),
            ((com.sun.management.UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
                    .getOpenFileDescriptorCount(),
            ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed()
        };
    }
}
