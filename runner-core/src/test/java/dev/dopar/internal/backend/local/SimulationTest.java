package dev.dopar.internal.backend.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.job.delivery.TaskCompletion;
import dev.dopar.internal.protocol.TaskFailure.Kind;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SimulationTest {
    @Test
    void everyWantedTaskEndsOnceWithinTheBudgetsAndOnlyTheGuiltyFail(@TempDir Path directory) {
        simulate(100, directory);
    }

    @Test
    @Tag("slow")
    void thatHoldsForAThousandSeeds(@TempDir Path directory) {
        simulate(Integer.getInteger("seeds", 1000), directory);
    }

    private static void simulate(int seeds, Path directory) {
        Set<Kind> seen = new HashSet<>();
        int holds = 0;
        int displacements = 0;
        for (int seed = 0; seed < seeds; seed++) {
            Simulation world = new Simulation(seed, directory);
            try {
                world.run();
                world.jobs.values().forEach(job -> check(job, world, seen));
                assertThat(directory).isEmptyDirectory();
            } catch (AssertionError | RuntimeException e) {
                throw new AssertionError("seed " + seed + ": " + e, e);
            }
            holds += world.holds;
            displacements += world.displacements;
        }
        assertThat(seen).containsExactlyInAnyOrder(null, Kind.THREW, Kind.CRASHED, Kind.TIMED_OUT);
        assertThat(holds).isPositive();
        assertThat(displacements).isPositive();
    }

    private static void check(SimulatedJob job, Simulation world, Set<Kind> seen) {
        for (int i = 0; i < job.tasks.length; i++) {
            if (job.abandoned[i]) {
                continue;
            }
            Kind expected = switch (job.tasks[i]) {
                case THROWS -> Kind.THREW;
                case CRASHES -> Kind.CRASHED;
                case HANGS, HANGS_DEAF -> Kind.TIMED_OUT;
                default -> null;
            };
            TaskCompletion end = job.ends[i];
            Kind actual = end.failure() == null ? null : end.failure().kind();
            int retries = job.policy.retries();
            int attempts = expected == null ? 1 : retries >= 0 ? retries + 1 : expected == Kind.CRASHED ? 2 : 1;
            assertThat(actual)
                    .as("failure of task %d", i)
                    .isIn(expected, world.outsideKills == 0 ? expected : Kind.CRASHED);
            assertThat(end.attempt().number())
                    .as("attempts of task %d", i)
                    .isBetween(
                            world.outsideKills == 0 ? attempts : 1,
                            attempts + world.outsideKills + world.displacements);
            assertThat(end.value()).isEqualTo(actual == null ? (Long) (long) i : null);
            if (actual == null && job.tasks[i] == SimulatedJob.Nature.FLOODS) {
                assertThat(job.piecesPrinted.get(
                                List.of((long) i, (long) end.attempt().number())))
                        .as("output of task %d", i)
                        .isEqualTo(SimulatedJob.FLOOD_PIECES);
            }
            seen.add(actual);
        }
    }
}
