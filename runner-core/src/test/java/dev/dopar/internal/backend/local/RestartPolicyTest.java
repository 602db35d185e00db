package dev.dopar.internal.backend.local;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RestartPolicyTest {
    private final TwoWorkers workers = new TwoWorkers();
    private final RestartPolicy policy = new RestartPolicy(workers);

    @Test
    void thePoolIsReadyWhenAllItsWorkersHaveJoined() {
        policy.joined();
        assertThat(policy.ready()).isNotDone();
        assertThat(policy.expected()).isEqualTo(2);
        policy.joined();
        assertThat(policy.ready()).isCompletedWithValue(true);
    }

    @Test
    void anOwnWorkerThatDiesBeforeThatEndsTheStart() {
        policy.joined();
        assertThat(policy.died(false, false, "exit code 1")).isEqualTo("A worker could not start: exit code 1");
        assertThat(workers.replaced).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStandingClustersWorkerIsReplacedAndCountsOnlyWhileItIsUp(boolean wasUp) {
        workers.owned = false;
        policy.joined();
        assertThat(policy.died(wasUp, false, "exit code 1")).isNull();
        assertThat(workers.replaced).isEqualTo(1);
        policy.joined();
        assertThat(policy.ready().isDone()).isEqualTo(!wasUp);
    }

    @Test
    void explainedDeathsAreAlwaysReplacedAndUseNoPatience() {
        start();
        for (int i = 0; i < 100; i++) {
            assertThat(policy.died(true, true, "exit code 3")).isNull();
            policy.joined();
        }
        dieInVain(4);
        assertThat(workers.replaced).isEqualTo(104);
    }

    @Test
    void afterTwoFutileDeathsForEachWorkerThePoolShrinksAndThenGivesUp() {
        start();
        dieInVain(4);
        assertThat(policy.expected()).isEqualTo(2);
        dieInVain(1);
        assertThat(policy.expected()).isEqualTo(1);
        assertThat(policy.died(false, false, "exit code 9"))
                .isEqualTo("Workers keep dying before they take a task. The last one: exit code 9");
        assertThat(policy.expected()).isZero();
        assertThat(workers.replaced).isEqualTo(4);
    }

    @Test
    void newWorkFillsTheVacanciesOnceAndRenewsThePatience() {
        start();
        dieInVain(5);
        assertThat(policy.died(false, false, "exit code 1")).isNotNull();
        policy.resetAndFillVacancies();
        policy.resetAndFillVacancies();
        assertThat(workers.replaced).isEqualTo(6);
        dieInVain(4);
        assertThat(policy.expected()).isEqualTo(2);
    }

    @Test
    void notedTroubleExplainsOnlyTheNextDeath() {
        policy.noteTrouble("it never connected");
        assertThat(policy.died(false, false, "exit code 137")).endsWith(": it never connected");
        assertThat(policy.died(false, false, "exit code 1")).endsWith(": exit code 1");
    }

    private void start() {
        policy.joined();
        policy.joined();
    }

    private void dieInVain(int times) {
        for (int i = 0; i < times; i++) {
            assertThat(policy.died(false, false, "exit code 1")).isNull();
        }
    }

    private static final class TwoWorkers implements WorkerProvider {
        boolean owned = true;
        int replaced;

        @Override
        public int size() {
            return 2;
        }

        @Override
        public void replace() {
            replaced++;
        }

        @Override
        public boolean ownsWorkers() {
            return owned;
        }

        @Override
        public long program() {
            return 1;
        }

        @Override
        public Handle claim(int worker) {
            return null;
        }

        @Override
        public void attach(Listener listener) {}

        @Override
        public void discard(int worker) {}

        @Override
        public void close() {}
    }
}
