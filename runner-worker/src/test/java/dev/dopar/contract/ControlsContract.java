package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Job;
import dev.dopar.TaskContext;
import dev.dopar.TaskException;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

abstract class ControlsContract extends Contract {
    ControlsContract(Backends backend) {
        super(backend);
    }

    @Test
    void aRetrysDelayDoubles() {
        List<Long> starts = cluster
                .foreach(List.of(0), i -> {
                    System.out.println(System.currentTimeMillis());
                    throw new IOException("again");
                })
                .retries(3, Duration.ofMillis(100))
                .onLog(entry -> {})
                .failsafe()
                .outcomes()
                .get(0)
                .logs()
                .stream()
                .map(entry -> Long.parseLong(entry.message()))
                .toList();
        assertThat(starts).hasSize(4);
        for (int retry = 1; retry < 4; retry++) {
            assertThat(starts.get(retry) - starts.get(retry - 1)).isGreaterThanOrEqualTo((100L << (retry - 1)) - 1);
        }
    }

    @Test
    void aRateLimitHoldsAcrossWorkersAndCountsRetries() {
        Job<Integer, Integer> job = cluster.foreach(upTo(8), i -> {
                    System.out.println(System.currentTimeMillis());
                    return i / (TaskContext.current().attempt() - 1);
                })
                .retries(1)
                .chunkSize(4)
                .rateLimit(4, Duration.ofMillis(300))
                .onLog(entries::add);
        if (!backend.limitsRates()) {
            assertThatThrownBy(job::toList)
                    .isInstanceOf(UnsupportedOperationException.class)
                    .hasMessageContaining("LocalCluster");
            return;
        }
        assertThat(job.toList()).isEqualTo(upTo(8));
        List<Long> starts = messages().stream().map(Long::parseLong).sorted().toList();
        assertThat(starts).hasSize(16);
        for (int i = 4; i < 16; i++) {
            // A busy machine may hold a task up between its start and its look at the clock.
            assertThat(starts.get(i) - starts.get(i - 4)).as("%s", starts).isGreaterThan(200);
        }
    }

    @Test
    void noTwoRunningTasksShareASlot() {
        Path locks = temp;
        assertThat(cluster.foreach(upTo(200), i -> {
                            int slot = TaskContext.current().slot();
                            Files.delete(Files.createFile(locks.resolve("slot" + slot)));
                            return slot;
                        })
                        .toList())
                .allMatch(slot -> slot >= 0 && slot < cluster.workers());
    }

    @Test
    void aCallHasItsOwnTimeout() {
        CompletableFuture<Object> stuck = cluster.submit(Await::forEver, Duration.ofMillis(300));
        assertThat(cluster.submit(() -> 1, Duration.ofMinutes(1)).join()).isEqualTo(1);
        assertThatThrownBy(stuck::join)
                .cause()
                .hasMessageStartingWith("The call timed out after 300 ms")
                .isInstanceOfSatisfying(
                        TaskException.class, e -> assertThat(e.kind()).isEqualTo(TaskException.Kind.TIMED_OUT));
        assertThat(cluster.submit(() -> 2).join()).isEqualTo(2);
    }

    @Test
    void aBadValueIsRejectedWhereItIsSet() {
        Job<Integer, Integer> job = cluster.foreach(upTo(1), i -> i);
        Map<String, Runnable> mistakes = Map.of(
                "firstDelay",
                () -> job.retries(1, Duration.ofSeconds(-1)),
                "1 start",
                () -> job.rateLimit(0, Duration.ofSeconds(1)),
                "span",
                () -> job.rateLimit(1, Duration.ZERO),
                "timeout",
                () -> cluster.submit(() -> 1, Duration.ZERO),
                "gracePeriod",
                () -> LocalCluster.builder().gracePeriod(Duration.ofSeconds(-1)),
                "does not exist",
                () -> job.report(temp.resolve("absent/r.html")),
                "a directory",
                () -> job.report(temp),
                "cross-check",
                () -> job.rateLimit(1, Duration.ofSeconds(1)).crossCheck(1).toList(),
                "checkpoint",
                () -> job.report(temp.resolve("one"))
                        .checkpoint(temp.resolve("one"))
                        .toList());
        mistakes.forEach((word, mistake) -> assertThatThrownBy(mistake::run)
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(word));
    }
}
