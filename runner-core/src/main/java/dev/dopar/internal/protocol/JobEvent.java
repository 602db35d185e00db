package dev.dopar.internal.protocol;

import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.value.graph.ValueWriter;

/** What any back end tells a job. Each index ends exactly once, in {@link Results} or {@link Failed}. */
public sealed interface JobEvent extends Message {
    long job();

    /** About how many bytes it takes, in memory or in its file. */
    default long weight() {
        return 128L + body().length;
    }

    /** Where a worker has put results that are too large to hold in memory. */
    record InFile(String path, long bytes) {
        public static final InFile NONE = new InFile("", 0);
    }

    /**
     * When some tasks ran.
     *
     * @param busyNanos with their decoding and encoding
     * @param taskNanos in the user's code; 0 unless the job is watched
     * @param ended in nanoseconds since the epoch; 0 unless the job is watched
     */
    record Times(long busyNanos, long taskNanos, long ended) {}

    /**
     * Consecutive tasks that succeeded.
     *
     * @param folded whether the body holds one merged value, and not a value for each task
     * @param logs for each task that wrote something: its offset from {@code first}, a length, and the records
     * @param file holds the body, unless it is {@link InFile#NONE}
     * @param body a {@link ValueWriter}'s batch; in a detailed job, start time and duration follow each value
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

        public Results movedTo(InFile place) {
            return new Results(job, slice, first, count, attempt, worker, folded, times, logs, place, NO_BODY);
        }

        /** The same tasks as another job's, from a worker with another number. */
        public Results relayed(long otherJob, int otherWorker, byte[] otherLogs, InFile place) {
            return new Results(otherJob, 0, first, count, attempt, otherWorker, folded, times, otherLogs, place, body);
        }
    }

    /** Records that come ahead of their task's end, or that belong to {@link TaskOutputLine#NO_TASK}. */
    record Printed(long job, long index, int attempt, int worker, byte[] body) implements JobEvent {}

    /** From a worker, one failed attempt; from a back end, the last. */
    record Failed(
            long job, long slice, long index, int attempt, int worker, long started, long nanos, TaskFailure failure)
            implements JobEvent {
        @Override
        public long weight() {
            return 256L + failure.thrown().length + failure.detail().length();
        }
    }

    /** An attempt has failed and another will follow. Sent only if that waits, or the job is watched. */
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

    /** In a watched job, a worker has loaded it in this time. It comes before the worker's other events. */
    record Joined(long job, int worker, int slot, long loadNanos) implements JobEvent {}

    /**
     * In a watched job, a look at a running task, a few times a second.
     *
     * @param waiting for its program, to take its output
     * @param memoryLimit 0 if there is none
     * @param stack "" while the task is young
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
        /** It takes no credit, since it is not kept. */
        @Override
        public long weight() {
            return 0;
        }
    }

    /** The job differs from the plain loop. Of warnings with one key, one is shown. */
    record Warned(long job, String key, String text) implements JobEvent {}

    /** The job cannot go on, through no fault of one task. */
    record Broken(long job, boolean unshippable, String text, byte[] body) implements JobEvent {
        public static Broken because(long job, String text) {
            return new Broken(job, false, text, NO_BODY);
        }
    }

    /** Every worker has run the set-up. */
    record SetUp(long job) implements JobEvent {}
}
