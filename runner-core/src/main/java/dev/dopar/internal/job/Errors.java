package dev.dopar.internal.job;

import dev.dopar.TaskException;
import dev.dopar.internal.bridge.Api;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.serial.Thrown;
import dev.dopar.internal.text.Stacks;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobEvent;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Words the exceptions that a job throws. */
final class Errors {
    private static final int QUOTED_LINES = 10;
    private static final int QUOTED_WIDTH = 300;

    private Errors() {}

    /** {@code isCall} means that the task has no input to speak of. */
    static TaskException ofTask(
            JobEvent.Failed failed, @Nullable Object input, boolean isCall, List<TaskLine> logs, Loaders loaders) {
        Failure failure = failed.failure();
        String times =
                failed.attempt() == 1 ? "" : failed.attempt() == 2 ? " twice" : " " + failed.attempt() + " times";
        String onAttempt = failed.attempt() == 1 ? "" : " on attempt " + failed.attempt();
        StringBuilder message = new StringBuilder(
                isCall ? "The call" : "Task " + failed.index() + " (input " + Text.value(input) + ")");
        message.append(
                switch (failure.kind()) {
                    case THREW -> onAttempt + " threw " + failure.detail();
                    case TIMED_OUT -> " timed out after " + failure.detail() + onAttempt + ".";
                    case CRASHED -> " crashed its worker" + times + ": " + failure.detail() + ".";
                    case NOT_SHIPPABLE -> " failed: " + failure.detail();
                });
        Throwable cause = Stacks.withoutOurFrames(causeOf(failure.thrown(), loaders));
        if (failure.kind() == TaskException.Kind.TIMED_OUT && cause != null) {
            message.append(stuckAt(cause));
        }
        if (failure.kind() == TaskException.Kind.TIMED_OUT || failure.kind() == TaskException.Kind.CRASHED) {
            message.append(lastOutput(logs, failed.attempt()));
        }
        if (!failure.advice().isEmpty()) {
            message.append('\n').append(failure.advice());
        }
        return Api.get().taskException(message.toString(), cause, isCall ? 0 : failed.index(), input, failure);
    }

    static RuntimeException ofJob(JobEvent.Broken broken, Loaders loaders) {
        Throwable cause = causeOf(broken.body(), loaders);
        return broken.unshippable()
                ? Api.get().shippingException("A worker cannot rebuild the job.\n  " + broken.text(), cause)
                : new IllegalStateException(broken.text(), cause);
    }

    /** Keeps the thread's interrupt, for the code that handles this. */
    static CancellationException interrupted() {
        Thread.currentThread().interrupt();
        return new CancellationException("The job was cancelled, because the calling thread was interrupted.");
    }

    /** Lets an iterator's own exception through as it is, even a checked one. */
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    static <E extends Throwable> E asItIs(Throwable thrown) throws E {
        throw (E) thrown;
    }

    private static @Nullable Throwable causeOf(byte[] thrown, Loaders loaders) {
        return thrown.length == 0 ? null : Thrown.decode(thrown, loaders);
    }

    /** The top of the stack, down to the first frame outside the JDK. */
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

    private static String lastOutput(List<TaskLine> logs, int attempt) {
        List<TaskLine> own =
                logs.stream().filter(line -> line.attempt() == attempt).toList();
        StringBuilder text = new StringBuilder(own.isEmpty() ? "" : "\nIts last output:");
        for (TaskLine line : own.subList(Math.max(0, own.size() - QUOTED_LINES), own.size())) {
            text.append("\n  ").append(Text.oneLine(line.logged().summary(), QUOTED_WIDTH));
        }
        return text.toString();
    }
}
