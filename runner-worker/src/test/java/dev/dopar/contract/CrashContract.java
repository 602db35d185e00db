package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Job;
import dev.dopar.Outcome;
import dev.dopar.Report;
import dev.dopar.Task;
import dev.dopar.TaskContext;
import dev.dopar.TaskException;
import dev.dopar.support.Await;
import dev.dopar.support.Launched;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.lang.reflect.Field;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

abstract class CrashContract extends Contract {
    CrashContract(Backends backend) {
        super(backend);
    }

    private static long haltAt(int i, int guilty) {
        if (i == guilty) {
            LoggerFactory.getLogger("contract.crash").info("about to halt");
            System.out.print("half a li");
            Runtime.getRuntime().halt(3);
        } else if (i % 100 == 0) {
            System.out.println(i);
        }
        return i;
    }

    @Test
    void exactlyTheGuiltyTaskIsBlamedInsideALargeChunk() {
        Report<Integer, Long> report = cluster.foreach(upTo(10_000), i -> haltAt(i, 6543))
                .chunkSize(5000)
                .onLog(entries::add)
                .failsafe();
        Outcome<Integer, Long> failure = report.failures().get(0);
        assertThat(report.values()).hasSize(9999).doesNotContain(6543L).isSorted();
        assertThat(List.of(failure.index(), failure.attempts(), failure.error().kind()))
                .containsExactly(6543L, 2, TaskException.Kind.CRASHED);
        assertThat(failure.error())
                .hasMessageContainingAll("crashed its worker twice: exit code 3", "about to halt", "half a li");
        assertThat(entries.stream()
                        .filter(entry -> entry.task() != 6543)
                        .map(entry -> Integer.parseInt(entry.message())))
                .isEqualTo(upTo(100).stream().map(i -> i * 100).toList());
        assertThat(report.outcomes()).filteredOn(Outcome::ok).allMatch(outcome -> outcome.attempts() == 1);
    }

    @Test
    void andUnderReduce() {
        long sum = cluster.foreach(upTo(10_000), i -> haltAt(i, 6543))
                .chunkSize(5000)
                .retries(0)
                .skipErrors()
                .onLog(entries::add)
                .reduce(0L, Long::sum);
        assertThat(sum).isEqualTo(49_995_000 - 6543);
        assertThat(messages()).doesNotHaveDuplicates().hasSize(100 + 2 + 1);
    }

    private static int recurse(int depth) {
        return recurse(depth + 1) + 1;
    }

    /** Its superclass keeps state in the JDK, so its hooks run. */
    static final class Deadly extends AtomicInteger {
        final boolean whenRead;

        Deadly(boolean whenRead) {
            this.whenRead = whenRead;
        }

        private void writeObject(ObjectOutputStream out) throws IOException {
            if (!whenRead) {
                Runtime.getRuntime().halt(5);
            }
            out.defaultWriteObject();
        }

        private void readObject(ObjectInputStream in) {
            Runtime.getRuntime().halt(6);
        }
    }

    private static Object die(Object how) throws Exception {
        switch (how.toString()) {
            case "exit" -> System.exit(0);
            case "stack" -> recurse(0);
            case "heap" -> Stream.generate(() -> new long[1 << 20]).toList();
            case "signal" -> {
                Launched.signal("KILL", Await.pid());
                Await.spin();
            }
            case "fault" -> {
                Field unsafe = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
                unsafe.setAccessible(true);
                unsafe.getType().getMethod("putAddress", long.class, long.class).invoke(unsafe.get(null), 0, 0);
            }
            case "result" -> {
                return new Deadly(false);
            }
            default -> {}
        }
        return how;
    }

    @Test
    void theWaysOfDyingAreToldApart() {
        List<Object> inputs =
                List.of("exit", "stack", "fine", "heap", "signal", "fault", "result", new Deadly(true), "well");
        Report<Object, Object> report = cluster.foreach(inputs, CrashContract::die)
                .chunkSize(9)
                .retries(0)
                .onLog(entries::add)
                .failsafe();
        assertThat(report.values()).containsExactly("fine", "well");
        List<String> causes = List.of(
                "System.exit, with exit code 0",
                "StackOverflowError",
                "out of memory",
                "SIGKILL",
                "native code (SIGSEGV)",
                "exit code 5",
                "exit code 6");
        for (int i = 0; i < causes.size(); i++) {
            TaskException error = report.failures().get(i).error();
            assertThat(error).hasMessageContaining(causes.get(i));
            assertThat(error.kind()).isEqualTo(i == 1 ? TaskException.Kind.THREW : TaskException.Kind.CRASHED);
        }
    }

    @Test
    void aWorkerKilledMidJobCostsNothingAndOtherJobsAreUnharmed() throws Exception {
        Path pid = temp.resolve("pid");
        CompletableFuture<Long> sum = CompletableFuture.supplyAsync(() -> cluster.foreach(upTo(2000), i -> {
                    if (i == 1000 && TaskContext.current().attempt() == 1) {
                        Await.write(pid, Await.pid());
                        Await.forEver();
                    }
                    return (long) i;
                })
                .reduce(0L, Long::sum));
        long victim = Await.number(pid);
        List<CompletableFuture<Integer>> calls =
                upTo(50).stream().map(i -> cluster.submit(() -> i)).toList();
        Launched.signal("KILL", victim);
        assertThat(sum.get()).isEqualTo(1_999_000);
        assertThat(calls.stream().map(CompletableFuture::join)).isEqualTo(upTo(50));
    }

    static Task<Integer, Integer> spinsWithAChild(Path directory) {
        return i -> {
            Await.write(
                    directory.resolve("child"),
                    new ProcessBuilder("sleep", "600").start().pid());
            Await.write(directory.resolve("worker"), Await.pid());
            return Await.spin();
        };
    }

    void awaitBothGone() throws IOException {
        Await.exit(Await.number(temp.resolve("worker")));
        Await.exit(Await.number(temp.resolve("child")));
    }

    @Test
    void aTaskThatIgnoresItsTimeoutIsKilledWithItsChildren() throws IOException {
        Outcome<Integer, Integer> outcome = cluster.foreach(upTo(1), spinsWithAChild(temp))
                .timeout(Duration.ofSeconds(2))
                .failsafe()
                .outcomes()
                .get(0);
        assertThat(List.of(outcome.error().kind(), outcome.attempts()))
                .containsExactly(TaskException.Kind.TIMED_OUT, 1);
        assertThat(outcome.error()).hasMessageContaining("Await.spin");
        awaitBothGone();
    }

    @Test
    void aCrashedWorkersChildrenAreEnded() throws IOException {
        Path child = temp.resolve("child");
        cluster.foreach(upTo(1), i -> {
                    Await.write(
                            child, new ProcessBuilder("sleep", "600").start().pid());
                    return haltAt(i, i);
                })
                .retries(0)
                .onLog(entries::add)
                .failsafe();
        Await.exit(Await.number(child));
        assertThat(messages()).contains("about to halt");
    }

    @Test
    void cancellingAFutureStopsItsCall() throws IOException {
        Task<Integer, Integer> task = spinsWithAChild(temp);
        CompletableFuture<Integer> future = cluster.submit(() -> task.apply(0));
        Await.file(temp.resolve("worker"));
        assertThat(future.cancel(true)).isTrue();
        awaitBothGone();
        assertThat(cluster.submit(() -> 1).join()).isEqualTo(1);
    }

    @Test
    void closingAStreamStopsItsTasks() throws IOException {
        Task<Integer, Integer> task = spinsWithAChild(temp);
        try (Stream<Integer> results = cluster.foreach(upTo(2), i -> i == 0 ? 0 : task.apply(i)).stream()) {
            assertThat(results.iterator().next()).isZero();
            Await.file(temp.resolve("worker"));
        }
        awaitBothGone();
    }

    @Test
    void interruptingTheCallerStopsItsJob() throws Exception {
        Job<Integer, Integer> job = cluster.foreach(upTo(1), spinsWithAChild(temp));
        FutureTask<Boolean> stillInterrupted = new FutureTask<>(() -> {
            assertThatThrownBy(job::toList).isInstanceOf(CancellationException.class);
            return Thread.interrupted();
        });
        Thread caller = new Thread(stillInterrupted);
        caller.start();
        Await.file(temp.resolve("worker"));
        caller.interrupt();
        assertThat(stillInterrupted.get()).isTrue();
        awaitBothGone();
    }

    @Test
    void aFailureDoesNotWaitForAnEarlierTask() {
        TaskException error =
                failureOf(() -> cluster.foreach(upTo(2), i -> i == 0 ? Await.<Integer>forEver() : 1 / (i - 1))
                        .toList());
        assertThat(error.index()).isEqualTo(1);
        assertThat(cluster.foreach(upTo(100), i -> -i).toList())
                .isEqualTo(upTo(100).stream().map(i -> -i).toList());
    }

    @Test
    void aClosureThatIsFatalToLoadEndsTheJobWithTheCause() {
        Deadly deadly = new Deadly(true);
        assertThatThrownBy(() -> cluster.foreach(upTo(1), i -> deadly.whenRead).failsafe())
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContainingAll("keep dying", "exit code 6");
    }
}
