package dev.dopar.internal.logging;

import dev.dopar.internal.logging.OutputRecord.Via;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the adapter for the logging library that the program has behind each logging API. */
public final class ProgramLogging {
    private ProgramLogging() {}

    /** Returns the current thread's MDC, merged from every library that the classes of {@code loader} can log to. */
    public static Map<String, String> context(@Nullable ClassLoader loader) {
        Map<String, String> context = Slf4jAdapter.INSTANCE.context();
        for (LoggingAdapter log4j : Log4jLibraries.visibleTo(loader)) {
            Map<String, String> more = log4j.context();
            if (!more.isEmpty()) {
                context = new HashMap<>(context);
                context.putAll(more);
            }
        }
        return context;
    }

    /** Returns the adapter that decides the levels of an API's loggers, or null if the program lacks that Log4j. */
    static @Nullable LoggingAdapter facadeOf(Via api) {
        return switch (api) {
            case SLF4J -> Slf4jAdapter.INSTANCE;
            case JUL -> JulAdapter.INSTANCE;
            default -> Log4jLibraries.find(api);
        };
    }

    /**
     * Returns the adapter that prints an API's records. SLF4J's records go straight to the logging library behind it,
     * if that is a known one, so that they keep their time and caller.
     */
    public static LoggingAdapter printerOf(Via api) {
        LoggingAdapter own = api == Via.SLF4J ? null : facadeOf(api);
        if (own != null) {
            return own;
        }
        Class<?> provider = Slf4jAdapter.provider();
        LoggingAdapter behind = switch (provider.getName()) {
            case "ch.qos.logback.classic.LoggerContext" -> logback(provider);
            case "org.apache.logging.slf4j.Log4jLoggerFactory" -> Log4jLibraries.find(Via.LOG4J2);
            case "org.slf4j.reload4j.Reload4jLoggerFactory",
                    "org.slf4j.impl.Reload4jLoggerFactory",
                    "org.slf4j.impl.Log4jLoggerFactory" -> Log4jLibraries.find(Via.LOG4J1);
            case "org.slf4j.jul.JDK14LoggerFactory", "org.slf4j.impl.JDK14LoggerFactory" -> JulAdapter.INSTANCE;
            default -> null;
        };
        return behind == null ? Slf4jAdapter.INSTANCE : behind;
    }

    /** Returns whether {@link ThreadOutputCapture} can capture what this process logs through an API. */
    public static boolean canCapture(Via api) {
        return printerOf(api) != Slf4jAdapter.INSTANCE;
    }

    /** Runs work under the record's thread name, for a library that reads the name from the current thread. */
    public static void onThreadOf(OutputRecord record, Runnable work) {
        Thread thread = Thread.currentThread();
        String own = thread.getName();
        if (own.equals(record.thread())) {
            work.run();
            return;
        }
        thread.setName(record.thread());
        try {
            work.run();
        } finally {
            thread.setName(own);
        }
    }

    private static LoggingAdapter logback(Class<?> context) {
        Module ours = ProgramLogging.class.getModule();
        if (!ours.canRead(context.getModule())) {
            ours.addReads(context.getModule()).addReads(context.getSuperclass().getModule());
        }
        return LogbackAdapter.INSTANCE;
    }
}
