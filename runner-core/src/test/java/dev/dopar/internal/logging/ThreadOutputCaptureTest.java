package dev.dopar.internal.logging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ThreadOutputCaptureTest {
    @AutoClose
    private final StandardStreams streams = new StandardStreams();

    private final ClassLoaderIds loaders = new ClassLoaderRegistry();
    private final List<OutputRecord> records = new CopyOnWriteArrayList<>();
    private final ThreadOutputCapture capture = new ThreadOutputCapture(loaders, records::add);

    @Test
    void bothStreamsAreCollectedDuringTheWorkOnly() {
        int result = capture.during(() -> {
            System.out.print("a");
            System.err.print("b");
            return 7;
        });
        print("after");

        assertThat(result).isEqualTo(7);
        assertThat(records)
                .extracting(OutputRecord::via, OutputRecord::text)
                .containsExactly(tuple(Via.STDOUT, "a"), tuple(Via.STDERR, "b"));
        assertThat(streams.outText()).isEqualTo("after");
        assertThat(streams.errText()).isEmpty();
    }

    @Test
    void theStreamsComeBackWhenTheWorkThrows() {
        PrintStream out = System.out;
        PrintStream err = System.err;

        assertThatThrownBy(() -> capture.during(() -> Integer.parseInt("x"))).isInstanceOf(NumberFormatException.class);

        assertThat(System.out).isSameAs(out);
        assertThat(System.err).isSameAs(err);
    }

    @Test
    void otherThreadsPrintAsUsual() {
        capture.during(() -> onNewThread(() -> print("other")));

        assertThat(records).isEmpty();
        assertThat(streams.outText()).isEqualTo("other");
    }

    @Test
    void workThatIsCarriedToAnotherThreadIsCollected() {
        capture.during(() -> onNewThread(ThreadOutputCapture.propagateTo(() -> print("carried"))));
        onNewThread(ThreadOutputCapture.propagateTo(() -> print("outside")));

        assertThat(records).extracting(OutputRecord::text).containsExactly("carried");
        assertThat(streams.outText()).isEqualTo("outside");
    }

    @Test
    void anInnerCaptureTakesOverUntilItEnds() {
        List<OutputRecord> inner = new ArrayList<>();

        capture.during(() -> {
            print("before");
            new ThreadOutputCapture(loaders, inner::add).during(() -> print("inner"));
            return print("after");
        });

        assertThat(records).extracting(OutputRecord::text).containsExactly("before", "after");
        assertThat(inner).extracting(OutputRecord::text).containsExactly("inner");
    }

    @Test
    void aCaptureWithItsThreadsTakesChildrenAndPools() {
        ForkJoinPool pool = new ForkJoinPool(1);
        try {
            ThreadOutputCapture.withItsThreads(loaders, records::add).during(() -> {
                onNewThread(() -> print("child"));
                return CompletableFuture.supplyAsync(() -> print("pool"), pool).join();
            });
        } finally {
            pool.shutdown();
        }

        assertThat(records).extracting(OutputRecord::text).containsExactly("child", "pool");
        assertThat(streams.outText()).isEmpty();
    }

    @Test
    void aThreadThatOutlivesTheWorkPrintsAsUsual() throws InterruptedException {
        Thread late = ThreadOutputCapture.withItsThreads(loaders, records::add).during(() -> {
            PrintStream diverted = System.out;
            return new Thread(() -> diverted.print("late"));
        });
        late.start();
        late.join();

        assertThat(records).isEmpty();
        assertThat(streams.outText()).isEqualTo("late");
    }

    @Test
    void streamsThatAreKeptInstalledPassOnWhatIsPrintedBetweenTasks() {
        PrintStream out = System.out;
        Runnable end = ThreadOutputCapture.keepInstalled();
        try {
            PrintStream installed = System.out;
            capture.during(() -> print("task"));
            print("between");
            assertThat(System.out).isSameAs(installed).isNotSameAs(out);
        } finally {
            end.run();
        }

        assertThat(System.out).isSameAs(out);
        assertThat(records).extracting(OutputRecord::text).containsExactly("task");
        assertThat(streams.outText()).isEqualTo("between");
    }

    private static String print(String text) {
        System.out.print(text);
        return text;
    }

    private static String onNewThread(Callable<String> work) {
        FutureTask<String> task = new FutureTask<>(work);
        new Thread(task).start();
        try {
            return task.get();
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }
}
