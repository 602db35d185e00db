package dev.dopar.processes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.LogEntry;
import dev.dopar.ShippingException;
import dev.dopar.internal.protocol.Handshake;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.LeakCheck;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(LeakCheck.class)
class LocalClusterTest {
    @TempDir
    Path temp;

    @Test
    void byDefaultWorkersFollowTheProcessorsAndTheirHeapsFitInMemory() {
        long memory = ((com.sun.management.OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
                .getTotalMemorySize();
        try (Cluster cluster = LocalCluster.start()) {
            assertThat(cluster.workers()).isEqualTo(Runtime.getRuntime().availableProcessors());
            long heap = cluster.submit(() -> Runtime.getRuntime().maxMemory()).join();
            assertThat(heap * cluster.workers() + Runtime.getRuntime().maxMemory())
                    .isBetween(memory / 3, memory);
        }
    }

    @Test
    void badOptionsFailWhereTheyAreSetOrQuoteTheWorker() {
        assertThatThrownBy(() -> LocalCluster.start(0)).hasMessage("workers must be from 1 to 1024, but was 0");
        assertThatThrownBy(() -> LocalCluster.builder().maxTasksPerWorker(0))
                .hasMessageContaining("1 or more, but was 0");
        assertThatThrownBy(() -> LocalCluster.builder().jvmOptions("Xmx1g")).hasMessageContaining("\"Xmx1g\"");
        assertThatThrownBy(() -> LocalCluster.connect("../x")).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() ->
                        LocalCluster.builder().jvmOptions("-XX:+NoSuchThing").start())
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContainingAll("could not start", "Unrecognized VM option 'NoSuchThing'");
    }

    @Test
    void workersAreRecycledAfterTheirQuota() {
        try (Cluster cluster =
                LocalCluster.builder().workers(1).maxTasksPerWorker(4).start()) {
            assertThat(cluster.foreach(IntStream.range(0, 10), i -> Await.pid())
                            .collect(Collectors.groupingBy(pid -> pid, Collectors.counting()))
                            .values())
                    .containsExactlyInAnyOrder(4L, 4L, 2L);
        }
    }

    @Test
    @Tag("slow")
    void timeSpentQueuedDoesNotCount() {
        try (Cluster cluster = LocalCluster.start(1)) {
            Job<Integer, Integer> job = cluster.foreach(IntStream.range(0, 10), i -> {
                Thread.sleep(500);
                return i;
            });
            assertThat(job.chunkSize(10).timeout(Duration.ofSeconds(2)).toList())
                    .hasSize(10);
        }
    }

    @Test
    void aSetUpThatFailsOnReplacementsEndsTheJobWithTheCause() throws IOException {
        Path needed = Files.writeString(temp.resolve("model"), "");
        try (Cluster cluster = LocalCluster.start(1)) {
            cluster.everywhere(() -> Files.readString(needed));
            Files.delete(needed);
            Job<Integer, Integer> crashing = cluster.foreach(List.of(1), i -> {
                Runtime.getRuntime().halt(1);
                return i;
            });
            assertThatThrownBy(crashing::failsafe)
                    .hasMessageContainingAll("keep dying", "set-up failed", "NoSuchFileException");
            Files.writeString(needed, "");
            assertThat(cluster.submit(() -> 1).join()).isEqualTo(1);
        }
    }

    /** A set that holds this can be rebuilt only while the file exists. */
    record Needs(Path file) {
        @Override
        public int hashCode() {
            assertThat(file).exists();
            return 0;
        }

        @Override
        public boolean equals(Object other) {
            return other == this;
        }
    }

    @Test
    @Tag("slow")
    void aSetUpThatAReplacementCannotLoadIsNotDropped() throws IOException {
        Needs needs = new Needs(Files.writeString(temp.resolve("model"), ""));
        try (Cluster cluster =
                LocalCluster.builder().workers(1).maxTasksPerWorker(1).start()) {
            Set<Needs> all = new HashSet<>(List.of(needs));
            cluster.everywhere(() -> all.size());
            Files.delete(needs.file());
            assertThatThrownBy(() -> cluster.foreach(List.of(1, 2), i -> i).toList())
                    .hasMessageContaining("set-up cannot be loaded");
        }
    }

    @Test
    void closeIsBoundedWhateverATaskLeaves() {
        long pid;
        try (Cluster cluster = LocalCluster.start(1)) {
            pid = cluster.submit(() -> {
                        new Thread(Await::spin).start();
                        Runtime.getRuntime().addShutdownHook(new Thread(Await::spin));
                        return Await.pid();
                    })
                    .join();
        }
        assertThat(Await.isRunning(pid)).isFalse();
    }

    @Test
    void theSocketIsPrivateAndNonsenseIsDropped() throws IOException {
        try (Cluster cluster = LocalCluster.start(1)) {
            Path socket = Path.of(cluster.submit(() -> {
                        List<String> arguments =
                                List.of(System.getProperty("sun.java.command").split(" "));
                        return arguments.get(arguments.indexOf("local") + 1);
                    })
                    .join());
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket.getParent())))
                    .isEqualTo("rwx------");
            ByteBuffer otherVersion = new Handshake(false, 1).encode().put(0, (byte) 99);
            ByteBuffer impostor = new Handshake(false, 1).encode();
            for (ByteBuffer greeting :
                    List.of(UTF_8.encode("GET / HTTP/1.1"), otherVersion, impostor, new Handshake(true, 77).encode())) {
                try (SocketChannel stranger = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
                    stranger.write(greeting);
                    assertThat(stranger.read(ByteBuffer.allocate(1))).isEqualTo(-1);
                }
            }
            assertThat(cluster.submit(() -> 1).join()).isEqualTo(1);
        }
    }

    @Test
    @Tag("slow")
    void aLargeJobWarnsAndAHugeOneIsRefused() {
        byte[] big = new byte[130_000_000];
        List<LogEntry> entries = new ArrayList<>();
        try (Cluster cluster = LocalCluster.start(1)) {
            Job<Integer, Integer> job =
                    cluster.foreach(List.of(0), i -> big.length).onLog(entries::add);
            assertThat(job.toList()).containsExactly(big.length);
            assertThat(entries)
                    .singleElement()
                    .extracting(LogEntry::message)
                    .asString()
                    .contains("The largest: `big` (130.0 MB)");
            long[] huge = new long[251_000_000];
            assertThatThrownBy(
                            () -> cluster.foreach(List.of(0), i -> huge.length).toList())
                    .isInstanceOf(ShippingException.class)
                    .hasMessageContainingAll("huge (long[])", "size limit of 2.0 GB");
        }
    }
}
