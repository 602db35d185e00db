package dev.dopar.internal.hooks;

import dev.dopar.internal.capture.Mdc;
import java.util.Collections;
import java.util.Map;
import org.apache.logging.log4j.spi.ThreadContextMap;
import org.jspecify.annotations.Nullable;

/** Log4j 2's ThreadContext, as a view of the worker's MDC. It needs only Log4j's API. */
public final class Log4j2Context implements ThreadContextMap {
    private final Mdc mdc = new Mdc();

    public static ThreadContextMap createThreadContextMap() {
        return new Log4j2Context();
    }

    @Override
    public void clear() {
        mdc.clear();
    }

    @Override
    public boolean containsKey(String key) {
        return Mdc.current().containsKey(key);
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
        return Collections.unmodifiableMap(Mdc.current());
    }

    @Override
    public boolean isEmpty() {
        return Mdc.current().isEmpty();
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
