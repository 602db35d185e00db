package dev.dopar.internal.backend.local;

import io.netty.util.internal.logging.InternalLogger;
import io.netty.util.internal.logging.InternalLoggerFactory;
import io.netty.util.internal.logging.Slf4JLoggerFactory;
import java.lang.reflect.Method;
import org.slf4j.Logger;
import org.slf4j.helpers.NOPLogger;

/**
 * Silences our copy of Netty. It logs its settings at DEBUG, which an unconfigured logback shows, and it would make
 * SLF4J complain where there is no provider.
 */
final class NettyLogSilencer extends InternalLoggerFactory {
    private NettyLogSilencer() {}

    static void install() {
        setDefaultFactory(new NettyLogSilencer());
    }

    @Override
    protected InternalLogger newInstance(String name) {
        try {
            Method wrap = Slf4JLoggerFactory.class.getDeclaredMethod("wrapLogger", Logger.class);
            wrap.setAccessible(true);
            return (InternalLogger) wrap.invoke(null, NOPLogger.NOP_LOGGER);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("Cannot silence Netty", e);
        }
    }
}
