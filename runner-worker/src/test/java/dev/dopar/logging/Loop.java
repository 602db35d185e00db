package dev.dopar.logging;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import java.util.ArrayList;
import java.util.List;

/** Runs a program's loop in the way that its first argument names. */
final class Loop {
    private Loop() {}

    static void run(String way, Task<Integer, Object> task) throws Exception {
        List<Integer> inputs = List.of(0, 1, 2, 3);
        List<Object> results = new ArrayList<>();
        if (way.equals("plain")) {
            for (int input : inputs) {
                results.add(task.apply(input));
            }
        } else {
            try (Cluster cluster = way.equals("sequential") ? Cluster.sequential() : LocalCluster.start(2)) {
                Job<Integer, Object> job = cluster.foreach(inputs, task).chunkSize(1);
                // Detailed endings make a sequential cluster hold entries back, as a cross-check does.
                results = way.equals("checked")
                        ? job.crossCheck(2).toList()
                        : job.failsafe().values();
            }
        }
        System.out.println(results);
    }

    static void onAnotherThread(Runnable work) throws InterruptedException {
        Thread thread = new Thread(work, "helper");
        thread.start();
        thread.join();
    }
}
