package dev.dopar.internal.worker.logging;

import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.helpers.ThreadLocalMapOfStacks;
import org.slf4j.spi.MDCAdapter;

/**
 * The worker's MDC (mapped diagnostic context), shared by every logging API. A thread's map is replaced and never
 * modified, so an output record can keep it without a copy.
 */
public final class WorkerMdc implements MDCAdapter {
    private static final ThreadLocal<@Nullable Map<String, String>> VALUES = new InheritableThreadLocal<>() {
        @Override
        protected @Nullable Map<String, String> childValue(@Nullable Map<String, String> parent) {
            return inherited ? parent : null;
        }
    };
    private static volatile boolean inherited;
    private static volatile boolean changed;

    private final ThreadLocalMapOfStacks stacks = new ThreadLocalMapOfStacks();

    public static Map<String, String> current() {
        Map<String, String> values = VALUES.get();
        return values == null ? Map.of() : values;
    }

    /** Returns whether any thread has changed its MDC since {@link #reset}. */
    public static boolean wasChanged() {
        return changed;
    }

    public static void reset(Map<String, String> values) {
        changed = false;
        VALUES.set(values);
    }

    /** Makes each new thread start with its parent's values, as under Log4j 1. */
    public static void inherit() {
        inherited = true;
    }

    @Override
    public void put(String key, String value) {
        Map<String, String> values = new HashMap<>(current());
        values.put(key, value);
        replace(values);
    }

    @Override
    public @Nullable String get(String key) {
        return current().get(key);
    }

    @Override
    public void remove(String key) {
        Map<String, String> values = new HashMap<>(current());
        values.remove(key);
        replace(values);
    }

    @Override
    public void clear() {
        replace(Map.of());
    }

    @Override
    public Map<String, String> getCopyOfContextMap() {
        return new HashMap<>(current());
    }

    @Override
    public void setContextMap(@Nullable Map<String, String> values) {
        replace(values == null ? Map.of() : new HashMap<>(values));
    }

    @Override
    public void pushByKey(String key, String value) {
        stacks.pushByKey(key, value);
    }

    @Override
    public String popByKey(String key) {
        return stacks.popByKey(key);
    }

    @Override
    public Deque<String> getCopyOfDequeByKey(String key) {
        return stacks.getCopyOfDequeByKey(key);
    }

    @Override
    public void clearDequeByKey(String key) {
        stacks.clearDequeByKey(key);
    }

    private static void replace(Map<String, String> values) {
        VALUES.set(values);
        changed = true;
    }
}
