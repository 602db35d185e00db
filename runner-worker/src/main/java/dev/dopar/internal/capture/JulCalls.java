package dev.dopar.internal.capture;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.logging.FileHandler;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** What {@link LoggingPatches} puts in place of the calls that set up java.util.logging; see {@link LogSetUp}. */
public final class JulCalls {
    private JulCalls() {}

    public static void addHandler(Logger logger, Handler handler) {
        if (!LogSetUp.isInInitializer()) {
            logger.addHandler(handler);
        }
    }

    public static void removeHandler(Logger logger, Handler handler) {
        if (handler instanceof CaptureLogManager.CaptureHandler) {
            LogSetUp.configures();
        } else {
            logger.removeHandler(handler);
        }
    }

    public static void setUseParentHandlers(Logger logger, boolean use) {
        if (!LogSetUp.isInInitializer()) {
            logger.setUseParentHandlers(use);
        }
    }

    public static void setLevel(Logger logger, @Nullable Level level) {
        if (!LogSetUp.isInInitializer()) {
            logger.setLevel(level);
        }
    }

    /** Has each of {@link FileHandler}'s constructors. */
    public static final class GuardedFileHandler extends FileHandler {
        public GuardedFileHandler() throws IOException {
            this("%h/java%u.log");
        }

        public GuardedFileHandler(String pattern) throws IOException {
            super(toOpen(pattern));
        }

        public GuardedFileHandler(String pattern, boolean append) throws IOException {
            super(toOpen(pattern), append);
        }

        public GuardedFileHandler(String pattern, int limit, int count) throws IOException {
            super(toOpen(pattern), limit, count);
        }

        public GuardedFileHandler(String pattern, int limit, int count, boolean append) throws IOException {
            super(toOpen(pattern), limit, count, append);
        }

        public GuardedFileHandler(String pattern, long limit, int count, boolean append) throws IOException {
            super(toOpen(pattern), limit, count, append);
        }

        private static String toOpen(String pattern) {
            return requireNonNull(LogSetUp.fileToOpen(pattern));
        }
    }
}
