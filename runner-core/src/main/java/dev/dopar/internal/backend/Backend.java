package dev.dopar.internal.backend;

import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.protocol.AttemptPolicy;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.value.graph.Blob;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Somewhere to run chunks. Thread-safe. */
public interface Backend extends Blob.Store {
    String CLOSED = "The cluster is closed.";

    int workers();

    /** The levels to put in a plan. */
    Map<String, Integer> logLevels();

    /** It is asked often, since the number of workers may change during a job. */
    ChunkingHints pacing();

    /** What a job takes over from the thread that opens it. Calls share a job only if theirs are equal. */
    default Map<String, String> threadSettings() {
        return Map.of();
    }

    /** Whether tasks run in the caller's JVM, and so share its static fields. */
    default boolean isInProcess() {
        return false;
    }

    /** How the workers differ from the program in ways that a job cannot mend; each is warned of once. */
    default List<String> differences(ReachableCode reach) {
        return List.of();
    }

    /** Throws {@link UnsupportedOperationException}, with the reason, if it cannot keep to a policy. */
    default void require(AttemptPolicy policy) {}

    /** Hears before each job of {@code Redefinitions.check()}. Workers that have older classes must not run it. */
    default void useCode(int generation) {}

    /** Starts a job. {@code listener} is called on any thread, and must neither block nor run the user's code. */
    Run open(JobPlan plan, Consumer<JobEvent> listener);

    /** Returns in bounded time. Each open job hears that it is {@link JobEvent.Broken}. */
    void close();

    /** One open job. */
    interface Run {
        long NO_TASK = -1;

        /** Runs the chunk's tasks, with retries and timeouts as the plan says. */
        void offer(Chunk chunk);

        /** Stops or forgets the tasks from index {@code from} up to {@code to}; their events may still come. */
        void abandon(long from, long to);

        /** Until {@link #resume}, no task starts or writes more, but for the one at this index, if any. */
        default void hold(long butFor) {}

        default void resume() {}

        /** Abandons all that is left. */
        void close();
    }

    /** Takes in, on this thread, events that are just arriving, if that is quick. They are delivered as ever. */
    default void poll() {}
}
