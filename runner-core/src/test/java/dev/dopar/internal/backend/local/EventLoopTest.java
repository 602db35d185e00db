package dev.dopar.internal.backend.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.util.StackHeadroom;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class EventLoopTest {
    private final List<Throwable> failures = new CopyOnWriteArrayList<>();
    private final EventLoop loop = new EventLoop(failures::add);

    @AfterEach
    void close() {
        loop.close();
    }

    @Test
    void workThatIsTriedHereNeverOvertakesWhatWasPosted() {
        List<Integer> done = new ArrayList<>();
        Random random = new Random(1);
        for (int i = 0; i < 20_000; i++) {
            int number = i;
            Runnable work = () -> done.add(number);
            if (random.nextInt(50) == 0 || !loop.tryRunInline(() -> true, work)) {
                loop.execute(work);
            }
        }
        CompletableFuture<Boolean> drained = new CompletableFuture<>();
        loop.execute(() -> drained.complete(true));
        drained.join();
        assertThat(done).hasSize(20_000).isSorted();
    }

    @Test
    void aThreadAtTheEndOfItsStackTakesNoTurn() {
        Runnable work = () -> StackHeadroom.require(1);
        BooleanSupplier suits = () -> true;
        assertThat(loop.tryRunInline(suits, work)).isTrue();
        assertThat(tryOnTheWayBack(suits, work)).isTrue();
        assertThat(failures).isEmpty();
    }

    private boolean tryOnTheWayBack(BooleanSupplier suits, Runnable work) {
        try {
            return tryOnTheWayBack(suits, work) || loop.tryRunInline(suits, work);
        } catch (StackOverflowError e) {
            return false;
        }
    }
}
