package dev.dopar.internal.worker;

import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.worker.logging.WorkerMdc;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The thread that runs tasks. It restores the thread's state and the standard streams after each task. */
final class TaskThread {
    private final Thread thread = Thread.currentThread();
    private final Thread.UncaughtExceptionHandler handler = thread.getUncaughtExceptionHandler();
    private final PrintStream out = System.out;
    private final PrintStream err = System.err;
    private final InputStream in = System.in;
    private String name = thread.getName();
    private @Nullable ClassLoader loader = thread.getContextClassLoader();
    private Map<String, String> mdc = Map.of();

    /** Takes the name and the MDC of the thread that started the job, so that log lines read as the plain loop's. */
    void configure(String callerName, ClassLoader jobLoader, Map<String, String> callerMdc) {
        // Reusing the thread's own String makes each later comparison an identity check.
        name = callerName.equals(thread.getName()) ? thread.getName() : callerName;
        loader = jobLoader;
        mdc = callerMdc;
        WorkerMdc.reset(mdc);
        restoreState();
    }

    /** Sets the MDC for a call, which has that of the thread that submitted it. */
    void useMdc(Map<String, String> callerMdc) {
        if (!callerMdc.isEmpty() || !mdc.isEmpty()) {
            mdc = callerMdc;
            WorkerMdc.reset(mdc);
        }
    }

    /** Undoes what the last task did. It runs after each one, so it only compares unless something changed. */
    @SuppressWarnings("ThreadPriorityCheck")
    void restoreState() {
        Thread.interrupted();
        if (System.out != out || System.err != err || System.in != in) {
            System.setOut(out);
            System.setErr(err);
            System.setIn(in);
        }
        thread.setContextClassLoader(loader);
        if (!Objects.equals(thread.getName(), name)
                || thread.getPriority() != Thread.NORM_PRIORITY
                || thread.getUncaughtExceptionHandler() != handler) {
            thread.setName(name);
            thread.setPriority(Thread.NORM_PRIORITY);
            thread.setUncaughtExceptionHandler(null);
        }
        if (WorkerMdc.wasChanged()) {
            WorkerMdc.reset(mdc);
        }
    }

    boolean isCurrent() {
        return Thread.currentThread() == thread;
    }

    void interrupt() {
        thread.interrupt();
    }

    byte[] stack() {
        return TaskFailure.stackOf(thread, "where the task was stuck");
    }
}
