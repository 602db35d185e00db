package dev.dopar.internal.worker.logging.log4j;

import dev.dopar.internal.logging.OutputRecord.Via;
import dev.dopar.internal.logging.log4j.Log4j1Adapter;
import dev.dopar.internal.worker.logging.OutputCapture;
import dev.dopar.internal.worker.logging.WorkerLogLevels;
import dev.dopar.internal.worker.logging.WorkerMdc;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.Map;
import java.util.Objects;
import org.apache.log4j.Category;
import org.apache.log4j.Level;
import org.apache.log4j.Priority;
import org.apache.log4j.spi.LoggingEvent;
import org.jspecify.annotations.Nullable;

/** The hooks patched into Log4j 1 on a worker. Each replaces the method of its name in Category or MDC. */
public final class Log4j1Hooks {
    private static final WorkerMdc CONTEXT = new WorkerMdc();

    /** The values as objects. Log4j 1's MDC holds any object, but the worker's MDC holds only strings. */
    private static final ThreadLocal<Map<String, Object>> OBJECTS = ThreadLocal.withInitial(HashMap::new);

    static {
        WorkerMdc.inherit();
    }

    private Log4j1Hooks() {}

    public static void callAppenders(Category logger, LoggingEvent event) {
        StackTraceElement caller =
                WorkerLogLevels.current().caller(Via.LOG4J1, logger.getName(), event.getFQNOfLoggerClass());
        OutputCapture.record(
                Log4j1Adapter.toOutputRecord(event, "", OutputCapture.details(Log4j1Adapter.thrownIn(event), caller)));
    }

    public static Level getEffectiveLevel(Category logger) {
        return Log4j1Adapter.level(WorkerLogLevels.current().threshold(Via.LOG4J1, logger.getName()), "CUSTOM");
    }

    public static Priority getChainedPriority(Category logger) {
        return getEffectiveLevel(logger);
    }

    public static void put(String key, Object value) {
        OBJECTS.get().put(key, value);
        CONTEXT.put(key, String.valueOf(value));
    }

    public static @Nullable Object get(String key) {
        String text = CONTEXT.get(key);
        Object value = OBJECTS.get().get(key);
        return value != null && value.toString().equals(text) ? value : text;
    }

    public static void remove(String key) {
        OBJECTS.get().remove(key);
        CONTEXT.remove(key);
    }

    public static void clear() {
        OBJECTS.remove();
        CONTEXT.clear();
    }

    @SuppressWarnings({"JdkObsolete", "NonApiType"}) // Log4j's own signature
    public static Hashtable<String, Object> getContext() {
        Hashtable<String, Object> context = new Hashtable<>();
        WorkerMdc.current().keySet().forEach(key -> context.put(key, Objects.requireNonNullElse(get(key), "")));
        return context;
    }
}
