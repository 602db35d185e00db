package dev.dopar.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class UninterruptiblyTest {
    @Test
    void anInterruptDoesNotEndTheWaitAndIsKeptForLater() {
        AtomicInteger attempts = new AtomicInteger();
        assertThat(Uninterruptibly.await(Long.MAX_VALUE, nanos -> {
                    if (attempts.incrementAndGet() < 3) {
                        throw new InterruptedException();
                    }
                    return true;
                }))
                .isTrue();
        assertThat(attempts).hasValue(3);
        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void anAttemptNeverSeesAnEarlierInterrupt() {
        Thread.currentThread().interrupt();
        assertThat(Uninterruptibly.await(0, nanos -> !Thread.currentThread().isInterrupted()))
                .isTrue();
        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void withNoTimeThereIsStillOneAttempt() {
        AtomicInteger attempts = new AtomicInteger();
        assertThat(Uninterruptibly.await(0, nanos -> attempts.incrementAndGet() < 0))
                .isFalse();
        assertThat(attempts).hasValue(1);
        assertThat(Thread.interrupted()).isFalse();
    }

    @Test
    void joiningGivesUpOnAThreadThatGoesOnAndReturnsWhenItEnds() {
        CountDownLatch release = new CountDownLatch(1);
        Thread thread = DaemonThreads.start(
                "test",
                () -> Uninterruptibly.await(Long.MAX_VALUE, nanos -> {
                    release.await();
                    return true;
                }));
        Uninterruptibly.join(thread, 1);
        assertThat(thread.isAlive()).isTrue();

        release.countDown();
        Uninterruptibly.join(thread, Long.MAX_VALUE);
        assertThat(thread.isAlive()).isFalse();
    }
}
