package dev.dopar.internal.backend;

import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.value.graph.Blob;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The interface between jobs and whatever runs their tasks. It takes chunks and reports events. Thread-safe. */
public interface Backend extends Blob.Store {
    String CLOSED = "The cluster is closed.";

    int workers();

    /** Returns the logger settings to put in a job's plan. */
    Map<String, Integer> logLevels();

    /** Returns how to size chunks. It is called often, since the number of workers may change during a job. */
    ChunkingHints chunkingHints();

    /** Returns the settings that a job inherits from the current thread. Calls share a job only if these are equal. */
    default Map<String, String> threadSettings() {
        return Map.of();
    }

    /** Returns whether tasks run in the program's JVM, and so share its static fields. */
    default boolean isInProcess() {
        return false;
    }

    /** Returns the ways in which workers differ from the program that a job cannot fix. Each is warned of once. */
    default List<String> differences(boolean mayUseFiles) {
        return List.of();
    }

    /** Throws {@link UnsupportedOperationException}, with the reason, if this back end cannot enforce the policy. */
    default void require(AttemptPolicy policy) {}

    /**
     * Is told the result of {@code ClassRedefinitions.check()} before each job, and the class in which its task was written. Workers that hold classes of an older
     * generation must not run that job.
     */
    default void useCode(int generation, Class<?> userClass) {}

    /** Starts a job. {@code listener} is called on any thread, and must neither block nor run the user's code. */
    Run open(JobPlan plan, Consumer<JobEvent> listener);

    /** Closes the back end in bounded time. Each open job receives a {@link JobEvent.Broken}. */
    void close();

    /** One open job. */
    interface Run {
        long NO_TASK = -1;

        /** Runs the chunk's tasks, with retries and timeouts as the plan says. */
        void offer(Chunk chunk);

        /** Stops or forgets the tasks from index {@code from} up to {@code to}. Their events may still arrive. */
        void abandon(long from, long to);

        /**
         * Pauses the job until {@link #resume}. No task starts or writes more output, except the one at
         * {@code exceptIndex}, which may be {@link #NO_TASK}.
         */
        default void pause(long exceptIndex) {}

        default void resume() {}

        /** Abandons all remaining tasks and ends the job. */
        void close();
    }

    /** Reads arriving events on the current thread, if that is quick. They go to their listeners as usual. */
    default void poll() {}
}
