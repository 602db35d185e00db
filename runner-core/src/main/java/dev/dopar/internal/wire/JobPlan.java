package dev.dopar.internal.wire;

import dev.dopar.internal.log.LogLevels;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.serial.SharedObjects;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All that a worker needs to run a job's chunks.
 *
 * @param loader the loader of the task's class
 * @param task null for {@link Kind#CALLS}
 * @param merge what folds results on the worker, if anything does
 * @param scopes the exports, innermost scope first
 * @param detailed whether each task is timed
 * @param collectsOutput whether output is wanted as data; workers capture it either way
 * @param stopsAtFailure whether nothing after a failed task is wanted
 * @param resultLimit the most bytes that one result may take
 * @param label says which job this is, for people; it stays on the coordinator
 */
public record JobPlan(
        Kind kind,
        int loader,
        @Nullable Blob task,
        @Nullable Blob merge,
        List<Scope> scopes,
        Surroundings surroundings,
        Caller caller,
        Policy policy,
        long seed,
        boolean detailed,
        boolean collectsOutput,
        boolean stopsAtFailure,
        long resultLimit,
        Supplier<String> label) {

    public enum Kind {
        /** One task, applied to each input. */
        LOOP,
        /** Each input is a call of its own. */
        CALLS,
        /** One call, which runs on every worker. */
        SETUP
    }

    /** One level of the exports. A {@code standing} one is the cluster's, and outlives the job. */
    public record Scope(String name, Map<String, Blob> values, boolean standing) {
        /** A value's name among the job's {@link SharedObjects}; {@code position} is its scope's in the plan. */
        public static String sharedName(boolean standing, int position, String value) {
            return "export " + (standing ? "" : position) + " " + value;
        }
    }

    /** The task's name among the job's {@link SharedObjects}. */
    public static final String CAPTURES = "captures";

    /** What logging depends on where the job was started; {@code levels} as {@link LogLevels} gives them. */
    public record Caller(String thread, Map<String, String> mdc, Map<String, Integer> levels) {}

    public List<Blob> blobs() {
        List<Blob> blobs = new ArrayList<>();
        if (task != null) {
            blobs.add(task);
        }
        if (merge != null) {
            blobs.add(merge);
        }
        for (Scope scope : scopes) {
            blobs.addAll(scope.values().values());
        }
        return blobs;
    }

    /** Gives up the hold that the plan's maker has on its blobs. */
    public void release() {
        for (Blob blob : blobs()) {
            blob.release();
        }
    }
}
