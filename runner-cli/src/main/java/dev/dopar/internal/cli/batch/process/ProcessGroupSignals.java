package dev.dopar.internal.cli.batch.process;

import dev.dopar.internal.util.ProcFs;
import java.io.IOException;
import java.util.concurrent.TimeUnit;

/**
 * Detects that the batch's process group has been signalled, as by Ctrl-C. A command may catch the signal and exit with
 * 0, its work undone, before this JVM has noticed. So this class keeps a process asleep in the group, which the signal
 * has always woken by then.
 */
final class ProcessGroupSignals implements AutoCloseable {
    private static final long POLL_MILLIS = 2;
    private static final long INTERRUPT_WAIT_NANOS = 3_000_000_000L;

    private final Process sleeper = new ProcessBuilder("/bin/sh", "-c", "read -r word")
            .redirectErrorStream(true)
            .start();
    private volatile boolean usable = true;

    ProcessGroupSignals() throws IOException {}

    /** Returns at once unless the group has been signalled. If it has, waits for the interrupt that follows. */
    void check() throws InterruptedException {
        for (long start = System.nanoTime(); usable && !isAsleep(); Thread.sleep(POLL_MILLIS)) {
            // If no interrupt comes, only the sleeping process was ended, and the check is given up.
            usable = System.nanoTime() - start < INTERRUPT_WAIT_NANOS;
        }
    }

    @Override
    public void close() throws IOException {
        sleeper.getOutputStream().close();
        sleeper.onExit().completeOnTimeout(sleeper, 1, TimeUnit.SECONDS).join();
    }

    private boolean isAsleep() {
        char state = ProcFs.stateOf(sleeper.pid());
        return state == ProcFs.UNKNOWN ? !ProcFs.isAvailable() && sleeper.isAlive() : state == ProcFs.SLEEPING;
    }
}
