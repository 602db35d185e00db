package dev.dopar.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SerialExecutorTest {
    private final SerialExecutor executor = new SerialExecutor("serial-test");
    private final List<Object> seen = new CopyOnWriteArrayList<>();

    @AfterEach
    void close() {
        executor.close();
    }

    @Test
    void workRunsInOrderOnOneDaemonThread() throws Exception {
        Thread first = threadOfNextWork();
        IntStream.range(0, 200).forEach(i -> executor.execute(() -> seen.add(i)));
        assertThat(threadOfNextWork()).isSameAs(first).isNotSameAs(Thread.currentThread());
        assertThat(seen).isEqualTo(IntStream.range(0, 200).boxed().toList());
        assertThat(first.isDaemon()).isTrue();
        assertThat(first.getName()).isEqualTo("dopar-serial-test");
    }

    @Test
    void noThreadStartsUntilThereIsWorkNorAfterClosing() {
        executor.close();
        executor.execute(() -> seen.add("late"));
        assertThat(Thread.getAllStackTraces().keySet())
                .extracting(Thread::getName)
                .doesNotContain("dopar-serial-test");
        assertThat(seen).isEmpty();
    }

    @Test
    void closingWaitsForQueuedWorkAndDropsWhatComesLater() throws Exception {
        Thread thread = threadOfNextWork();
        Thread closer = Thread.currentThread();
        executor.execute(() -> {
            awaitState(closer, Thread.State.TIMED_WAITING);
            executor.execute(() -> seen.add("late"));
        });
        executor.execute(() -> seen.add("queued"));
        executor.close();
        assertThat(seen).containsExactly("queued");
        assertThat(thread.isAlive()).isFalse();
    }

    @Test
    void whatWorkThrowsIsReportedAndLaterWorkRuns() throws Exception {
        Thread thread = threadOfNextWork();
        thread.setUncaughtExceptionHandler((where, thrown) -> seen.add(thrown.getMessage()));
        executor.execute(() -> {
            throw new IllegalStateException("exception");
        });
        executor.execute(() -> {
            throw new LinkageError("error");
        });
        assertThat(threadOfNextWork()).isSameAs(thread);
        assertThat(seen).containsExactly("exception", "error");
    }

    @Test
    void anInterruptDoesNotEndTheThread() throws Exception {
        Thread thread = threadOfNextWork();
        CountDownLatch interrupted = new CountDownLatch(1);
        executor.execute(() -> {
            thread.interrupt();
            interrupted.countDown();
        });
        interrupted.await();
        awaitState(thread, Thread.State.WAITING);
        assertThat(threadOfNextWork()).isSameAs(thread);
    }

    @Test
    void workMayCloseItsOwnExecutor() throws Exception {
        CompletableFuture<String> next = new CompletableFuture<>();
        executor.execute(() -> {
            executor.execute(() -> next.complete("ran"));
            executor.close();
        });
        assertThat(next.get(30, TimeUnit.SECONDS)).isEqualTo("ran");
    }

    private Thread threadOfNextWork() throws Exception {
        return CompletableFuture.supplyAsync(Thread::currentThread, executor).get(30, TimeUnit.SECONDS);
    }

    private static void awaitState(Thread thread, Thread.State state) {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
        while (thread.getState() != state) {
            assertThat(deadline - System.nanoTime())
                    .as("time left for %s", state)
                    .isPositive();
            Thread.yield();
        }
    }
}
