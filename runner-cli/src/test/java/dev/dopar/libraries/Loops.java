package dev.dopar.libraries;

import dev.dopar.Call;
import dev.dopar.Cluster;
import dev.dopar.Task;
import dev.dopar.TaskException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The loop of every case: a plain one, or a job if there is a cluster. */
final class Loops {
    private static Cluster cluster;

    private Loops() {}

    static void runOn(Cluster workers) {
        cluster = workers;
    }

    static <T, R> List<R> map(Iterable<T> inputs, Task<? super T, R> task) throws Exception {
        if (cluster == null) {
            List<R> results = new ArrayList<>();
            for (T input : inputs) {
                results.add(task.apply(input));
            }
            return results;
        }
        try {
            return cluster.foreach(inputs, task).toList();
        } catch (TaskException e) {
            // So that one catch clause serves both kinds of loop.
            if (e.kind() == TaskException.Kind.THREW && e.getCause() instanceof Exception thrown) {
                throw thrown;
            }
            throw e;
        }
    }

    /** Runs the loop, and prints a line for each result. */
    static <T, R> void printEach(Iterable<T> inputs, Task<? super T, R> task) throws Exception {
        for (R result : map(inputs, task)) {
            System.out.println(result);
        }
    }

    /** Runs a set-up on each worker. A plain loop has none. */
    static void everywhere(Call<?> setup) {
        if (cluster != null) {
            cluster.everywhere(setup);
        }
    }

    static List<Integer> upTo(int end) {
        return IntStream.range(0, end).boxed().toList();
    }
}
