package dev.dopar.support;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Waits on conditions. */
public final class Await {
    private static final long LIMIT_SECONDS = 45;

    private Await() {}

    public static void until(String what, Callable<Boolean> condition) {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(LIMIT_SECONDS);
        try {
            while (!condition.call()) {
                if (System.nanoTime() - deadline > 0) {
                    throw new AssertionError("Gave up waiting until " + what);
                }
                Thread.sleep(5);
            }
        } catch (Exception e) {
            throw new IllegalStateException("While waiting until " + what, e);
        }
    }

    /** Works in a task too. */
    public static void file(Path file) {
        until(file + " exists", () -> Files.exists(file));
    }

    public static void touch(Path file) {
        write(file, "");
    }

    /** So that a reader never sees it half written. */
    public static void write(Path file, Object content) {
        try {
            Path partial = Files.writeString(Files.createTempFile(file.getParent(), "partial", ""), content.toString());
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static long number(Path file) throws IOException {
        file(file);
        return Long.parseLong(Files.readString(file).strip());
    }

    public static void exit(long pid) {
        until("process " + pid + " has exited", () -> !isRunning(pid));
    }

    /** One that has exited but not been reaped has no command. */
    public static boolean isRunning(long pid) {
        return ProcessHandle.of(pid)
                .flatMap(process -> process.info().command())
                .isPresent();
    }

    /** Blocks until interrupted. */
    public static <T> T forEver() throws InterruptedException {
        new CountDownLatch(1).await();
        throw new AssertionError();
    }

    /** Takes no notice of interrupts. */
    public static <T> T spin() {
        while (true) {
            Thread.onSpinWait();
        }
    }

    public static long pid() {
        return ProcessHandle.current().pid();
    }
}
