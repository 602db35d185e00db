package dev.dopar.internal.worker.logging;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.FileDescriptor;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.logging.FileHandler;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The hooks that {@link LoggingPatches} puts in place of calls that set up java.util.logging. They skip what a class
 * initializer sets up, since the program has done that already (see {@link LoggingSetUpFilter}).
 */
public final class JulSetUpHooks {
    private JulSetUpHooks() {}

    public static void addHandler(Logger logger, Handler handler) {
        if (!LoggingSetUpFilter.isInInitializer()) {
            logger.addHandler(handler);
            if (handler instanceof GuardedFileHandler) {
                LoggingSetUpFilter.OPEN_FILES.add(handler);
            }
        }
    }

    public static void removeHandler(Logger logger, Handler handler) {
        if (handler instanceof CaptureLogManager.CaptureHandler) {
            LoggingSetUpFilter.configures();
        } else {
            logger.removeHandler(handler);
        }
    }

    public static void setUseParentHandlers(Logger logger, boolean use) {
        if (!LoggingSetUpFilter.isInInitializer()) {
            logger.setUseParentHandlers(use);
        }
    }

    public static void setLevel(Logger logger, @Nullable Level level) {
        if (!LoggingSetUpFilter.isInInitializer()) {
            logger.setLevel(level);
        }
    }

    /** Replaces {@link FileHandler}, so it has the same constructors. In an initializer it opens a scratch file. */
    public static class GuardedFileHandler extends FileHandler {
        @Override
        public synchronized void close() {
            LoggingSetUpFilter.OPEN_FILES.remove(this);
            super.close();
        }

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
    }

    /** Replaces {@link FileOutputStream} in the same way, in a class that creates a {@code StreamHandler}. */
    public static class GuardedStream extends FileOutputStream {
        public GuardedStream(String name) throws FileNotFoundException {
            super(toOpen(name));
        }

        public GuardedStream(String name, boolean append) throws FileNotFoundException {
            super(toOpen(name), append);
        }

        public GuardedStream(File file) throws FileNotFoundException {
            this(file.getPath());
        }

        public GuardedStream(File file, boolean append) throws FileNotFoundException {
            this(file.getPath(), append);
        }

        public GuardedStream(FileDescriptor descriptor) {
            super(descriptor);
        }
    }

    private static String toOpen(String name) {
        return requireNonNull(LoggingSetUpFilter.fileToOpen(name));
    }
}
