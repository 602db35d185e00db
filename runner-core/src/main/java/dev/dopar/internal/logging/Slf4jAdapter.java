package dev.dopar.internal.logging;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.Marker;
import org.slf4j.event.KeyValuePair;
import org.slf4j.event.Level;
import org.slf4j.spi.LoggingEventBuilder;

/** The adapter for SLF4J 1.7 and later. If SLF4J has no provider it is never called, since it would print a warning. */
public final class Slf4jAdapter implements LoggingAdapter {
    static final Slf4jAdapter INSTANCE = new Slf4jAdapter();

    private static final boolean IS_VERSION_2 = has("org/slf4j/spi/SLF4JServiceProvider.class");
    private static final boolean HAS_PROVIDER = IS_VERSION_2
            ? System.getProperty("slf4j.provider") != null
                    || has("META-INF/services/org.slf4j.spi.SLF4JServiceProvider")
            : has("org/slf4j/impl/StaticLoggerBinder.class");

    private static volatile boolean started;

    private Slf4jAdapter() {}

    /** Returns the class of the provider's logger factory, or this class if there is no provider. */
    static Class<?> provider() {
        return isUsable() ? LoggerFactory.getILoggerFactory().getClass() : Slf4jAdapter.class;
    }

    public static List<KeyValuePair> keyValuePairs(OutputRecord record) {
        List<KeyValuePair> pairs = new ArrayList<>();
        for (OutputRecord.Pair pair : IS_VERSION_2 ? record.details().pairs() : List.<OutputRecord.Pair>of()) {
            pairs.add(new KeyValuePair(pair.key(), pair.value()));
        }
        return Collections.unmodifiableList(pairs);
    }

    /** Runs {@code work} with the record's MDC and thread name. */
    static void inContextOf(OutputRecord record, Runnable work) {
        Map<String, String> own = INSTANCE.context();
        if (!HAS_PROVIDER || own.equals(record.details().mdc())) {
            ProgramLogging.onThreadOf(record, work);
            return;
        }
        MDC.setContextMap(record.details().mdc());
        try {
            ProgramLogging.onThreadOf(record, work);
        } finally {
            MDC.setContextMap(own);
        }
    }

    @Override
    public int threshold(String name) {
        if (!isUsable()) {
            return Level.INFO.toInt();
        }
        Logger logger = LoggerFactory.getLogger(name);
        if (logger.isInfoEnabled()) {
            return (!logger.isDebugEnabled() ? Level.INFO : logger.isTraceEnabled() ? Level.TRACE : Level.DEBUG)
                    .toInt();
        }
        return logger.isWarnEnabled() ? Level.WARN.toInt() : Level.ERROR.toInt() + (logger.isErrorEnabled() ? 0 : 1);
    }

    @Override
    public boolean printsCaller(String name) {
        return false;
    }

    @Override
    public Map<String, String> context() {
        Map<String, String> mdc = isUsable() ? MDC.getCopyOfContextMap() : null;
        return mdc == null ? Map.of() : mdc;
    }

    @Override
    public Collection<String> configuredLoggers() {
        return List.of();
    }

    @Override
    public void replay(OutputRecord record, @Nullable Throwable thrown) {
        if (isUsable()) {
            Logger logger = LoggerFactory.getLogger(record.logger());
            inContextOf(record, () -> log(logger, record, thrown));
            return;
        }
        System.err.println(record.summary());
        if (thrown != null) {
            thrown.printStackTrace(System.err);
        }
    }

    @Override
    public Runnable divert(Supplier<@Nullable ThreadOutputCapture> capture) {
        return () -> {};
    }

    private static void log(Logger logger, OutputRecord record, @Nullable Throwable thrown) {
        List<Marker> markers = record.details().markers();
        if (IS_VERSION_2 && (markers.size() > 1 || !record.details().pairs().isEmpty())) {
            LoggingEventBuilder event = logger.atLevel(record.slf4jLevel()).setMessage(record.text());
            for (Marker marker : markers) {
                event = event.addMarker(marker);
            }
            for (OutputRecord.Pair pair : record.details().pairs()) {
                event = event.addKeyValue(pair.key(), pair.value());
            }
            event.setCause(thrown).log();
            return;
        }
        Marker marker = markers.isEmpty() ? null : markers.get(0);
        switch (record.slf4jLevel()) {
            case ERROR -> logger.error(marker, record.text(), thrown);
            case WARN -> logger.warn(marker, record.text(), thrown);
            case INFO -> logger.info(marker, record.text(), thrown);
            case DEBUG -> logger.debug(marker, record.text(), thrown);
            case TRACE -> logger.trace(marker, record.text(), thrown);
        }
    }

    /**
     * Returns whether SLF4J has a provider. It waits for the lock under which another thread may be initializing SLF4J,
     * since until then SLF4J hands out substitute loggers, which know no levels and cause a warning.
     */
    @SuppressWarnings("LockOnNonEnclosingClassLiteral")
    private static boolean isUsable() {
        if (HAS_PROVIDER && !started) {
            synchronized (LoggerFactory.class) {
                LoggerFactory.getILoggerFactory();
                started = true;
            }
        }
        return HAS_PROVIDER;
    }

    private static boolean has(String resource) {
        return Logger.class.getClassLoader().getResource(resource) != null;
    }
}
