package dev.dopar.internal.job.loop;

import dev.dopar.internal.bytecode.CapturedVariables;
import java.util.Map;
import java.util.WeakHashMap;

/** Remembers the mean task time by task class, so that repeated small jobs need not each measure it. Thread-safe. */
public final class TaskDurationCache {
    private final Map<Class<?>, Last> byClass = new WeakHashMap<>();

    public static final class Last {
        /** The mean time of a task in the latest job, or 0 if it is not known. */
        volatile double nanos;
    }

    public synchronized Last of(Object task) {
        Class<?> type = CapturedVariables.unwrapped(task).getClass();
        Last last = byClass.get(type);
        if (last == null) {
            last = new Last();
            byClass.put(type, last);
        }
        return last;
    }
}
