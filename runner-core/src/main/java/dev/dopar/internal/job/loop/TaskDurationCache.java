package dev.dopar.internal.job.loop;

import dev.dopar.internal.bytecode.CapturedVariables;
import java.util.Map;
import java.util.WeakHashMap;

/** What a task took in the last job of its kind, so that many small jobs in turn need not each measure it. Thread-safe. */
public final class TaskDurationCache {
    private final Map<Class<?>, Last> byClass = new WeakHashMap<>();

    public static final class Last {
        /** 0 if not known. */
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
