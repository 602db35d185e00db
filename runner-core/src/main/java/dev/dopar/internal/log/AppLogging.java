package dev.dopar.internal.log;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.Marker;
import org.slf4j.event.KeyValuePair;
import org.slf4j.event.Level;
import org.slf4j.spi.LoggingEventBuilder;

/** The application's SLF4J, left untouched if it has no provider, since SLF4J would then complain. */
public final class AppLogging {
    public static final int OFF = Level.ERROR.toInt() + 1;

    private static final boolean HAS_PROVIDER = System.getProperty("slf4j.provider") != null
            || Logger.class.getClassLoader().getResource("META-INF/services/org.slf4j.spi.SLF4JServiceProvider")
                    != null;

    private AppLogging() {}

    /** The calling thread's MDC, which the plain loop's entries would carry. */
    public static Map<String, String> mdc() {
        Map<String, String> mdc = HAS_PROVIDER ? MDC.getCopyOfContextMap() : null;
        return mdc == null ? Map.of() : mdc;
    }

    /** The lowest level that the logger takes, or {@link #OFF}. */
    public static int threshold(String name) {
        if (!HAS_PROVIDER) {
            return Level.INFO.toInt();
        }
        Logger logger = LoggerFactory.getLogger(name);
        if (logger.isInfoEnabled()) {
            return (!logger.isDebugEnabled() ? Level.INFO : logger.isTraceEnabled() ? Level.TRACE : Level.DEBUG)
                    .toInt();
        }
        return logger.isWarnEnabled() ? Level.WARN.toInt() : logger.isErrorEnabled() ? Level.ERROR.toInt() : OFF;
    }

    public static boolean isLogback() {
        return HAS_PROVIDER
                && LoggerFactory.getILoggerFactory()
                        .getClass()
                        .getName()
                        .equals("ch.qos.logback.classic.LoggerContext");
    }

    static void replay(Logged logged, @Nullable Throwable thrown) {
        if (!HAS_PROVIDER) {
            System.err.println(logged.summary());
            if (thrown != null) {
                thrown.printStackTrace(System.err);
            }
            return;
        }
        Logger logger = LoggerFactory.getLogger(logged.logger());
        if (logger.getClass().getName().equals("ch.qos.logback.classic.Logger")) {
            Logback.replay(logger, logged, thrown);
            return;
        }
        LoggingEventBuilder event = logger.atLevel(logged.slf4jLevel()).setMessage(logged.text());
        for (Marker marker : logged.details().markers()) {
            event = event.addMarker(marker);
        }
        for (KeyValuePair pair : logged.details().pairs()) {
            event = event.addKeyValue(pair.key, pair.value);
        }
        Map<String, String> own = mdc();
        MDC.setContextMap(logged.details().mdc());
        try {
            event.setCause(thrown).log();
        } finally {
            MDC.setContextMap(own);
        }
    }
}
