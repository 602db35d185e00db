package dev.dopar.internal.worker.logging.log4j;

import dev.dopar.internal.worker.logging.WorkerMdc;
import java.util.Collections;
import java.util.Map;
import org.apache.logging.log4j.spi.ThreadContextMap;
import org.jspecify.annotations.Nullable;

/** Log4j 2's ThreadContext, as a view of the worker's MDC. It needs only Log4j's API. */
public final class Log4j2ContextMap implements ThreadContextMap {
    private final WorkerMdc mdc = new WorkerMdc();

    public static ThreadContextMap createThreadContextMap() {
        return new Log4j2ContextMap();
    }

    @Override
    public void clear() {
        mdc.clear();
    }

    @Override
    public boolean containsKey(String key) {
        return WorkerMdc.current().containsKey(key);
    }

    @Override
    public @Nullable String get(String key) {
        return mdc.get(key);
    }

    @Override
    public Map<String, String> getCopy() {
        return mdc.getCopyOfContextMap();
    }

    @Override
    public Map<String, String> getImmutableMapOrNull() {
        return Collections.unmodifiableMap(WorkerMdc.current());
    }

    @Override
    public boolean isEmpty() {
        return WorkerMdc.current().isEmpty();
    }

    @Override
    public void put(String key, String value) {
        mdc.put(key, value);
    }

    @Override
    public void remove(String key) {
        mdc.remove(key);
    }
}
