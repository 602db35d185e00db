package dev.dopar.internal.pool;

import io.netty.util.internal.logging.InternalLogger;
import io.netty.util.internal.logging.InternalLoggerFactory;
import io.netty.util.internal.logging.JdkLoggerFactory;
import io.netty.util.internal.logging.Slf4JLoggerFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.helpers.NOPLogger;

/**
 * Silences the Netty classes that start while this is in force. They log their settings at DEBUG, which an
 * unconfigured logback shows, and they would make SLF4J complain where there is no provider. The application's own
 * choice of logger for Netty is put back afterwards.
 */
final class QuietNetty extends InternalLoggerFactory {
    private static final ReentrantLock LOCK = new ReentrantLock();

    private final @Nullable Field setting = setting();
    private final @Nullable Object original;

    @SuppressWarnings("LockNotBeforeTry") // restore() unlocks
    QuietNetty() {
        LOCK.lock();
        original = swap(this);
    }

    void restore() {
        swap(original);
        LOCK.unlock();
    }

    @Override
    protected InternalLogger newInstance(String name) {
        try {
            Method wrap = Slf4JLoggerFactory.class.getDeclaredMethod("wrapLogger", Logger.class);
            wrap.setAccessible(true);
            return (InternalLogger) wrap.invoke(null, NOPLogger.NOP_LOGGER);
        } catch (ReflectiveOperationException | RuntimeException e) {
            return ((JdkLoggerFactory) JdkLoggerFactory.INSTANCE).newInstance(name);
        }
    }

    /** The public getter would start SLF4J, and the setter refuses "none chosen yet". */
    private @Nullable Object swap(@Nullable Object factory) {
        try {
            Object before = setting == null ? null : setting.get(null);
            if (setting != null) {
                setting.set(null, factory);
            }
            return before;
        } catch (IllegalAccessException e) {
            return null;
        }
    }

    private static @Nullable Field setting() {
        try {
            Field field = InternalLoggerFactory.class.getDeclaredField("defaultFactory");
            return field.trySetAccessible() ? field : null;
        } catch (NoSuchFieldException e) {
            return null;
        }
    }
}
