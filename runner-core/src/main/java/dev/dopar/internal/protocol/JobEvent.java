package dev.dopar.internal.protocol;

import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.value.graph.ValueWriter;

/** An event that a back end reports to a job. Each task ends exactly once, in {@link Results} or {@link Failed}. */
public sealed interface JobEvent extends Message {
    long job();

    /** Returns roughly how many bytes the event takes, in memory or in its file. */
    default long weight() {
        return 128L + body().length;
    }

    /** Where a worker has put results that are too large to hold in memory. */
    record InFile(String path, long bytes) {
        public static final InFile NONE = new InFile("", 0);
    }

    /**
     * How long some tasks took, and when they ended.
     *
     * @param busyNanos the time including their decoding and encoding
     * @param taskNanos the time in the user's code; 0 unless the job has a report
     * @param ended in nanoseconds since the epoch; 0 unless the job has a report
     */
    record Times(long busyNanos, long taskNanos, long ended) {}

    /**
     * Consecutive tasks that succeeded.
     *
     * @param folded whether the body holds one merged value, and not a value for each task
     * @param logs for each task that wrote something: its offset from {@code first}, a length, and the records
     * @param file holds the body, unless it is {@link InFile#NONE}
     * @param body a {@link ValueWriter}'s batch; with {@link JobPlan.Flag#TIMED}, a start and duration follow each
     *     value
     */
    record Results(
            long job,
            long slice,
            long first,
            int count,
            int attempt,
            int worker,
            boolean folded,
            Times times,
            byte[] logs,
            InFile file,
            byte[] body)
            implements JobEvent {
        @Override
        public long weight() {
            return 128L + logs.length + body.length + file.bytes();
        }

        public Results movedTo(InFile otherFile) {
            return new Results(job, slice, first, count, attempt, worker, folded, times, logs, otherFile, NO_BODY);
        }

        /** Returns a copy with another job id, worker number, logs and file, for passing on from a nested pool. */
        public Results relayed(long otherJob, int otherWorker, byte[] otherLogs, InFile otherFile) {
            return new Results(
                    otherJob, 0, first, count, attempt, otherWorker, folded, times, otherLogs, otherFile, body);
        }
    }

    /** Output records that are sent before their task has ended, or that belong to {@link TaskOutputLine#NO_TASK}. */
    record Printed(long job, long index, int attempt, int worker, byte[] body) implements JobEvent {}

    /** A failed attempt. A worker reports each one, but a back end reports only a task's last attempt this way. */
    record Failed(
            long job, long slice, long index, int attempt, int worker, long started, long nanos, TaskFailure failure)
            implements JobEvent {
        @Override
        public long weight() {
            return 256L + failure.thrown().length + failure.detail().length();
        }
    }

    /** An attempt has failed and another will follow. It is sent only if retries are delayed or there is a report. */
    record Retried(Failed attempt) implements JobEvent {
        @Override
        public long job() {
            return attempt.job();
        }

        @Override
        public long weight() {
            return attempt.weight();
        }
    }

    /** A worker has loaded a job with a report, in this time. This event comes before the worker's other events. */
    record Joined(long job, int worker, int slot, long loadNanos) implements JobEvent {}

    /**
     * A sample of a running task, sent a few times a second in a job with a report.
     *
     * @param waiting whether the task is waiting for the program to take its output
     * @param memoryLimit 0 if there is none
     * @param stack "" if the task has run only briefly
     */
    record Running(
            long job,
            int worker,
            long index,
            long ageNanos,
            boolean waiting,
            long memory,
            long memoryLimit,
            String stack)
            implements JobEvent {
        /** Returns 0. A sample is not buffered, so it uses no flow-control credit. */
        @Override
        public long weight() {
            return 0;
        }
    }

    /** A warning that the job behaves differently from the plain loop. Only one warning is shown for each key. */
    record Warned(long job, String key, String text) implements JobEvent {}

    /** The job cannot continue, and no single task is at fault. */
    record Broken(long job, boolean unsendable, String text, byte[] body) implements JobEvent {
        public static Broken because(long job, String text) {
            return new Broken(job, false, text, NO_BODY);
        }
    }

    /** Every worker has run the set-up. */
    record SetUp(long job) implements JobEvent {}
}
