package dev.dopar.internal.backend.spark;

import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerExecutorRemoved;

/** Gives slots and workers cluster-wide numbers, since each executor counts only its own. Thread-safe. */
final class WorkerNumbers extends SparkListener {
    private final Map<String, Map<Integer, Integer>> slotsByExecutor = new HashMap<>();
    private final BitSet taken = new BitSet();
    private final Map<String, Integer> workers = new HashMap<>();

    synchronized int slot(String executor, int nth) {
        int slot = slotsByExecutor
                .computeIfAbsent(executor, unseen -> new HashMap<>())
                .computeIfAbsent(nth, unseen -> taken.nextClearBit(0));
        taken.set(slot);
        return slot;
    }

    synchronized int worker(String pool, int worker) {
        return workers.computeIfAbsent(pool + worker, unseen -> workers.size() + 1);
    }

    @Override
    public synchronized void onExecutorRemoved(SparkListenerExecutorRemoved removed) {
        slotsByExecutor.getOrDefault(removed.executorId(), Map.of()).values().forEach(taken::clear);
        slotsByExecutor.remove(removed.executorId());
    }
}
