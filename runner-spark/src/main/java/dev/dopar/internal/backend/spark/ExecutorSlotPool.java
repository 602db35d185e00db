package dev.dopar.internal.backend.spark;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.util.DaemonThreads;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;

/** An executor's workers, by cluster. Each Spark task borrows one, so there are as many as it runs tasks at once. */
final class ExecutorSlotPool {
    /** Idle workers end after this time, in case the driver never closes its cluster and the executor lives on. */
    private static final long IDLE_MINUTES = 30;

    private static final Map<String, Deque<ExecutorSlot>> IDLE = new HashMap<>();
    private static final Map<String, Set<ExecutorSlot>> BUSY = new HashMap<>();
    private static final Map<String, BitSet> USED_INDEXES = new HashMap<>();
    private static final Set<String> CLOSED = new HashSet<>();
    private static boolean reaping;

    private ExecutorSlotPool() {}

    /** Returns an idle slot, or else a new one from {@code starter}, which is given the slot's index. */
    static ExecutorSlot borrow(String cluster, IntFunction<ExecutorSlot> starter) {
        ExecutorSlot slot;
        int nth;
        BitSet usedIndexes;
        synchronized (ExecutorSlotPool.class) {
            slot = IDLE.computeIfAbsent(cluster, key -> new ArrayDeque<>()).poll();
            usedIndexes = USED_INDEXES.computeIfAbsent(cluster, key -> new BitSet());
            nth = slot == null ? usedIndexes.nextClearBit(0) : slot.nth;
            usedIndexes.set(nth);
        }
        try {
            slot = slot == null ? starter.apply(nth) : slot;
        } finally {
            synchronized (ExecutorSlotPool.class) {
                usedIndexes.set(nth, slot != null);
            }
        }
        synchronized (ExecutorSlotPool.class) {
            if (!CLOSED.contains(cluster)) {
                BUSY.computeIfAbsent(cluster, key -> new HashSet<>()).add(slot);
                return slot;
            }
        }
        slot.close();
        throw new IllegalStateException(Backend.CLOSED);
    }

    static synchronized void giveBack(String cluster, ExecutorSlot slot) {
        Set<ExecutorSlot> busy = BUSY.get(cluster);
        if (busy != null && busy.remove(slot)) {
            slot.idleSince = System.nanoTime();
            IDLE.computeIfAbsent(cluster, key -> new ArrayDeque<>()).push(slot);
            if (!reaping) {
                reaping = true;
                DaemonThreads.start("reaper", ExecutorSlotPool::reap);
            }
        }
    }

    static void close(String cluster) {
        List<ExecutorSlot> all = new ArrayList<>();
        synchronized (ExecutorSlotPool.class) {
            CLOSED.add(cluster);
            USED_INDEXES.remove(cluster);
            all.addAll(Objects.requireNonNullElse(IDLE.remove(cluster), List.of()));
            all.addAll(Objects.requireNonNullElse(BUSY.remove(cluster), List.of()));
            ExecutorSlotPool.class.notifyAll();
        }
        all.forEach(ExecutorSlot::close);
    }

    private static synchronized void reap() {
        try {
            while (IDLE.values().stream().anyMatch(slots -> !slots.isEmpty())) {
                TimeUnit.MINUTES.timedWait(ExecutorSlotPool.class, 1);
                for (Map.Entry<String, Deque<ExecutorSlot>> cluster : IDLE.entrySet()) {
                    Deque<ExecutorSlot> slots = cluster.getValue();
                    while (!slots.isEmpty()
                            && System.nanoTime() - slots.getLast().idleSince > TimeUnit.MINUTES.toNanos(IDLE_MINUTES)) {
                        requireNonNull(USED_INDEXES.get(cluster.getKey())).clear(slots.getLast().nth);
                        slots.removeLast().close();
                    }
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            reaping = false;
        }
    }
}
