package dev.dopar.internal.job.delivery;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.ApiExceptions;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.util.StackTraces;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Builds the exceptions that a job throws, and their messages, from task failures and broken jobs. */
public final class JobErrors {
    private static final int QUOTED_LINES = 10;
    private static final String WORKERS_LOGGING = "dev.dopar.internal.worker.logging.";
    private static final int QUOTED_WIDTH = 300;

    private final ApiExceptions exceptions;
    private final ClassLoaderIds loaders;

    JobErrors(ApiExceptions exceptions, ClassLoaderIds loaders) {
        this.exceptions = exceptions;
        this.loaders = loaders;
    }

    public RuntimeException ofTask(TaskCompletion task, @Nullable Object input) {
        return of("Task " + task.index() + " (input " + Text.value(input) + ")", task, task.index(), input);
    }

    public RuntimeException ofCall(TaskCompletion call) {
        TaskFailure failure = requireNonNull(call.failure());
        return failure.kind() == TaskFailure.Kind.NOT_LOADED
                ? ofJob(new JobEvent.Broken(0, true, failure.detail(), failure.thrown()))
                : of("The call", call, 0, null);
    }

    private RuntimeException of(String subject, TaskCompletion task, long index, @Nullable Object input) {
        TaskFailure failure = requireNonNull(task.failure());
        int attempt = task.attempt().number();
        String times = attempt == 1 ? "" : attempt == 2 ? " twice" : " " + attempt + " times";
        String onAttempt = attempt == 1 ? "" : " on attempt " + attempt;
        StringBuilder message = new StringBuilder(subject);
        message.append(
                switch (failure.kind()) {
                    case THREW -> onAttempt + " threw " + failure.detail();
                    case TIMED_OUT -> " timed out after " + failure.detail() + onAttempt + ".";
                    case CRASHED -> " crashed its worker" + times + ": " + failure.detail() + ".";
                    case NOT_SHIPPABLE, NOT_LOADED -> " failed: " + failure.detail();
                });
        Throwable cause = StackTraces.withoutOurFrames(causeOf(failure.thrown()));
        if (failure.kind() == TaskFailure.Kind.TIMED_OUT && cause != null) {
            message.append(stuckAt(cause));
        }
        if (failure.kind() == TaskFailure.Kind.TIMED_OUT || failure.kind() == TaskFailure.Kind.CRASHED) {
            message.append(lastOutput(task.logs(), attempt));
        }
        if (!failure.advice().isEmpty()) {
            message.append('\n').append(failure.advice());
        }
        return exceptions.task(message + adviceOn(cause), cause, index, input, failure);
    }

    public RuntimeException ofJob(JobEvent.Broken broken) {
        Throwable cause = causeOf(broken.body());
        return broken.unsendable()
                ? exceptions.shipping("A worker cannot rebuild the job.\n  " + broken.text() + adviceOn(cause), cause)
                : new IllegalStateException(broken.text(), cause);
    }

    /** Returns the exception for an interrupted calling thread, and sets that thread's interrupt status again. */
    public static CancellationException interrupted() {
        Thread.currentThread().interrupt();
        return new CancellationException("The job was cancelled, because the calling thread was interrupted.");
    }

    /** Throws an exception unwrapped, even a checked one, such as one from the input's iterator. */
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    public static <E extends Throwable> E sneakyThrow(Throwable thrown) throws E {
        throw (E) thrown;
    }

    /** Returns advice if the task cast a worker's SLF4J logger to logback's class, or else "". */
    private static String adviceOn(@Nullable Throwable thrown) {
        Throwable cause = thrown;
        for (int depth = 0; cause != null && depth < QUOTED_LINES; depth++, cause = cause.getCause()) {
            // Only the JVM's own message tells which class could not be cast.
            if (Text.safely(cause).contains(WORKERS_LOGGING)) {
                return "\nOn a worker an SLF4J logger is not logback's, and a class's initializer runs there too. Set levels and appenders in main, or in logback.xml.";
            }
        }
        return "";
    }

    private @Nullable Throwable causeOf(byte[] thrown) {
        return thrown.length == 0 ? null : ThrowableSerializer.decode(thrown, loaders);
    }

    /** Describes where a task was stuck: the top frame of its stack, and the first frame outside the JDK. */
    private static String stuckAt(Throwable stack) {
        StringBuilder frames = new StringBuilder();
        StackTraceElement[] trace = stack.getStackTrace();
        for (int i = 0; i < trace.length; i++) {
            boolean inJdk = trace[i].getModuleName() != null;
            if (i == 0 || !inJdk) {
                frames.append("\n  at ").append(trace[i]);
            }
            if (!inJdk) {
                break;
            }
        }
        return frames.isEmpty() ? "" : "\nIt was stuck" + frames;
    }

    private static String lastOutput(List<TaskOutputLine> logs, int attempt) {
        List<TaskOutputLine> own =
                logs.stream().filter(line -> line.attempt() == attempt).toList();
        StringBuilder text = new StringBuilder(own.isEmpty() ? "" : "\nIts last output:");
        for (TaskOutputLine line : own.subList(Math.max(0, own.size() - QUOTED_LINES), own.size())) {
            text.append("\n  ").append(Text.oneLine(line.logged().summary(), QUOTED_WIDTH));
        }
        return text.toString();
    }
}
