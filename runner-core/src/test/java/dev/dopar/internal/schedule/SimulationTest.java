package dev.dopar.internal.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.TaskException.Kind;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SimulationTest {
    @Test
    void everyWantedTaskEndsExactlyOnceAndOnlyTheGuiltyFail() {
        Set<Kind> seen = new HashSet<>();
        for (int seed = 0; seed < 4000; seed++) {
            Simulation world = new Simulation(seed);
            try {
                world.run();
                world.jobs.forEach(job -> check(job, world.outsideKills, seen));
            } catch (AssertionError | RuntimeException e) {
                throw new AssertionError("seed " + seed, e);
            }
        }
        assertThat(seen).containsExactlyInAnyOrder(null, Kind.THREW, Kind.CRASHED, Kind.TIMED_OUT);
    }

    private static void check(Simulation.SimJob job, int outsideKills, Set<Kind> seen) {
        for (int i = 0; i < job.tasks.length; i++) {
            assertThat(job.endings[i]).as("endings of task %d", i).isBetween(job.abandoned[i] ? 0 : 1, 1);
            if (job.abandoned[i]) {
                continue;
            }
            Kind expected = switch (job.tasks[i]) {
                case GOOD, SLOW -> null;
                case THROWS -> Kind.THREW;
                case CRASHES -> Kind.CRASHED;
                case HANGS, HANGS_DEAF -> Kind.TIMED_OUT;
            };
            int retries = job.policy.retries();
            int attempts = expected == null ? 1 : retries >= 0 ? retries + 1 : expected == Kind.CRASHED ? 2 : 1;
            if (outsideKills == 0) {
                assertThat(job.failures[i]).as("failure of task %d", i).isEqualTo(expected);
                assertThat(job.attempts[i]).as("attempts of task %d", i).isEqualTo(attempts);
            } else {
                assertThat(job.failures[i]).isIn(expected, Kind.CRASHED);
                assertThat(job.attempts[i]).isLessThanOrEqualTo(attempts + outsideKills);
            }
            seen.add(job.failures[i]);
        }
    }
}
