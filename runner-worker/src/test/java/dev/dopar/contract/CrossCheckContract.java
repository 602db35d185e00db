package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Job;
import dev.dopar.Key;
import dev.dopar.TaskContext;
import dev.dopar.support.Console;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

abstract class CrossCheckContract extends Contract {
    static final class Line {
        final double[] prices;

        Line(double... prices) {
            this.prices = prices;
        }
    }

    CrossCheckContract(Backends backend) {
        super(backend);
    }

    /** True on the caller's own object, and false on any copy of it. */
    static final class Original {
        private final int identity = System.identityHashCode(this);

        boolean isHere() {
            return identity == System.identityHashCode(this);
        }
    }

    @Test
    void aFaithfulJobPassesAndPrintsOnce() {
        Key<Integer> key = Key.of("factor");
        Job<Integer, Line> job = cluster.foreach(upTo(4), i -> {
                    System.out.println("row " + i);
                    java.util.logging.Logger.getLogger("checked").info("logged " + i);
                    return new Line(
                            i * key.get(), TaskContext.current().random().nextDouble());
                })
                .export(key, 2)
                .crossCheck(3);
        Console console = Console.during(() ->
                assertThat(job.toList()).extracting(line -> line.prices[0]).containsExactly(0.0, 2.0, 4.0, 6.0));
        assertThat(console.out().lines().filter(line -> line.startsWith("row")))
                .containsExactly("row 0", "row 1", "row 2", "row 3");
    }

    @Test
    void aDifferenceGivesTheTaskTheInputThePathAndBothValues() {
        Original original = new Original();
        Job<String, Map<String, Line>> job = cluster.foreach(
                List.of("a", "b"), name -> Map.of(name, new Line(1, name.equals("b") && original.isHere() ? 2.5 : 3)));
        assertThat(job.crossCheck(1).toList()).hasSize(2);
        assertThatThrownBy(() -> job.crossCheck(2).toList())
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("task 1 (input \"b\") differs from the plain loop at result[\"b\"].prices[1]:"
                        + " the plain loop gave 2.5, and the worker 3.0.");
    }

    @Test
    void outputAndExceptionsAreComparedToo() {
        Original original = new Original();
        assertThatThrownBy(() -> cluster.foreach(upTo(1), i -> {
                            System.err.println("first");
                            System.err.println(original.isHere());
                            return i;
                        })
                        .crossCheck(1)
                        .onLog(entries::add)
                        .toList())
                .hasMessageContainingAll("line 2 of its stderr", "gave \"true\", and the worker \"false\"");
        assertThatThrownBy(() -> cluster.foreach(upTo(1), i -> original.isHere() ? i : 1 / i)
                        .crossCheck(1)
                        .failsafe())
                .hasMessageContainingAll("at exception", "gave none", "java.lang.ArithmeticException");
    }

    @Test
    void anExceptionOnBothSidesIsAnOrdinaryFailure() {
        assertThat(failureOf(() -> cluster.foreach(upTo(2), i -> 1 / (1 - i))
                                .crossCheck(2)
                                .toList())
                        .index())
                .isEqualTo(1);
    }

    @Test
    void aRecordedResultIsCheckedAgainAndSoIsAReducedOne() {
        Original original = new Original();
        Job<Integer, Integer> job = cluster.foreach(upTo(2), i -> original.isHere() ? 1 : 0);
        job.checkpoint(temp.resolve("journal")).toList();
        assertThatThrownBy(() ->
                        job.checkpoint(temp.resolve("journal")).crossCheck(1).toList())
                .hasMessageContaining("at result:");
        assertThatThrownBy(() -> job.crossCheck(1).reduce(0, Integer::sum)).hasMessageContaining("at result:");
    }

    @Test
    void aNegativeCountIsRefusedWhereItIsSet() {
        assertThatThrownBy(() -> cluster.foreach(upTo(1), i -> i).crossCheck(-1))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("-1");
    }
}
