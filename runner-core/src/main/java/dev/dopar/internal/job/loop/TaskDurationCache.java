package dev.dopar.internal.job.loop;

import dev.dopar.internal.bytecode.CapturedVariables;
import java.util.Map;
import java.util.WeakHashMap;

/** Remembers the mean task time by task class, so that repeated small jobs need not each measure it. Thread-safe. */
public final class TaskDurationCache {
    private final Map<Class<?>, Estimate> byClass = new WeakHashMap<>();

    public static final class Estimate {
        /** The mean time of a task in the latest job, or 0 if it is not known. */
        volatile double nanos;
    }

    public synchronized Estimate of(Object task) {
        Class<?> type = CapturedVariables.unwrapped(task).getClass();
        Estimate last = byClass.get(type);
        if (last == null) {
            last = new Estimate();
            byClass.put(type, last);
        }
        return last;
    }
}
