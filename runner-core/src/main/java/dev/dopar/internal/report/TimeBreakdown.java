package dev.dopar.internal.report;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Divides the workers' time into starting, sending, running and waiting, and gives advice if little is running. */
final class TimeBreakdown {
    final CallingThreadClock callingThread = new CallingThreadClock();

    /** The time before the first task could be sent. */
    long preparingNanos;

    /** This and the next two fields are sums over all workers. */
    long loadingNanos;

    long busyNanos;
    long taskNanos;

    /** Whether the job itself makes its workers wait, by a rate limit, a cross-check or delayed retries. */
    boolean isPaced;

    /** Returns the four shares and the advice. {@code unfinishedNanos} is the time of the tasks still running. */
    Map<String, Object> describe(long elapsed, int workers, long tasks, long unfinishedNanos) {
        double all = (double) elapsed * workers;
        double running = Math.min(all, (double) (taskNanos + unfinishedNanos));
        double starting = Math.min(all - running, (double) preparingNanos * workers + (double) loadingNanos);
        double onWorkers = Math.min(all - running - starting, (double) Math.max(0, busyNanos - taskNanos));
        double idle = all - running - starting - onWorkers;
        // Workers that idle while the program encodes and decodes are waiting for that.
        double inProgram = Math.min(idle, (double) callingThread.nanos(CallingThreadClock.Activity.SENDING) * workers);
        double sending = onWorkers + inProgram;
        double waiting = idle - inProgram;
        String advice = "";
        if (starting + sending > running && starting + sending > waiting) {
            advice = "Overhead outweighed the work. "
                    + (starting > sending ? ofStarting() : ofSending(running, sending, tasks));
        } else if (waiting > running && !isPaced) {
            advice = "Workers waited longer than they worked. " + ofWaiting(waiting / workers, workers, tasks);
        }
        return Map.of(
                "shares",
                List.of(micros(starting), micros(sending), micros(running), micros(waiting)),
                "advice",
                advice);
    }

    private static String ofStarting() {
        return "Most of it was the start, which a longer job repays. Run several jobs on one cluster, capture less, or use a plain loop.";
    }

    private static String ofSending(double running, double sending, long tasks) {
        return String.format(
                        Locale.ROOT,
                        "A task ran for %,.1f \u00b5s, and sending its input, result and output took %,.1f \u00b5s. ",
                        running / 1000 / (double) Math.max(1, tasks),
                        sending / 1000 / (double) Math.max(1, tasks))
                + "Give each task more work, send paths in place of data, merge results with reduce, or use threads.";
    }

    private String ofWaiting(double nanosEach, int workers, long tasks) {
        if ((double) callingThread.nanos(CallingThreadClock.Activity.READING_INPUT) > nanosEach / 2) {
            return "The input came slowly. Move the work of making it into the tasks.";
        } else if ((double) callingThread.nanos(CallingThreadClock.Activity.TAKING_RESULTS) > nanosEach / 2) {
            return "Results were taken slowly. Move that work into the tasks.";
        }
        return tasks < workers
                ? "There were fewer tasks than workers. Split the work into more."
                : "If a few tasks took most of the time, split them or put them first. If not, other work had the workers.";
    }

    private static long micros(double nanos) {
        return (long) (nanos / 1000);
    }
}
