package dev.dopar.internal.protocol;

import dev.dopar.internal.logging.LoggerSettings;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedObjects;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All that a worker needs to run a job's chunks.
 *
 * @param label says which job this is, for people; it stays on the coordinator
 */
public record JobPlan(Kind kind, Code code, Caller caller, Settings settings, Supplier<String> label) {
    /** The task's name among the job's {@link SharedObjects}. */
    public static final String CAPTURES = "captures";

    public enum Kind {
        /** One task, applied to each input. */
        LOOP,
        /** Each input is a call of its own. */
        CALLS,
        /** One call, which runs on every worker. */
        SETUP
    }

    public enum Flag {
        /** Each result is followed by its task's start and duration. */
        TIMED,
        /** Output is wanted as data. Workers capture it either way. */
        COLLECTS_OUTPUT,
        /** A result should seldom be lost to a neighbour's crash. */
        SENDS_PROMPTLY,
        /** A report follows it. */
        WATCHED,
        /** Nothing after a failed task is wanted. */
        STOPS_AT_FAILURE
    }

    /**
     * What runs, and what it is given.
     *
     * @param loader the loader of the task's class
     * @param systemLoader the program's system class loader
     * @param task null for {@link Kind#CALLS}
     * @param merge what folds results on the worker, if anything does
     * @param scopes the exports, innermost scope first
     */
    public record Code(
            int loader,
            int systemLoader,
            @Nullable Blob task,
            @Nullable Blob merge,
            List<Scope> scopes) {}

    /** One level of the exports. A {@code standing} one is the cluster's, and outlives the job. */
    public record Scope(String name, Map<String, Blob> values, boolean standing) {
        /** A value's name among the job's {@link SharedObjects}; {@code position} is its scope's in the plan. */
        public static String sharedName(boolean standing, int position, String value) {
            return "export " + (standing ? "" : position) + " " + value;
        }
    }

    /** What tasks inherit from where the job was started; {@code levels} as {@link LoggerSettings} gives them. */
    public record Caller(
            String thread, Map<String, String> mdc, Map<String, Integer> levels, JvmDefaults surroundings) {}

    /** {@code resultLimit} is the most bytes that one result may take. */
    public record Settings(AttemptPolicy policy, long seed, long resultLimit, Set<Flag> flags) {}

    public boolean has(Flag flag) {
        return settings.flags().contains(flag);
    }

    /** Whether the job wants {@link JobEvent.Retried}. */
    public boolean hearsOfRetries() {
        return policy().firstDelayNanos() > 0 || has(Flag.WATCHED);
    }

    public AttemptPolicy policy() {
        return settings.policy();
    }

    /** The most that one exception or log entry may take. The program holds each several times over. */
    public long messageLimit() {
        return settings.resultLimit() / 4;
    }

    public List<Scope> scopes() {
        return code.scopes();
    }

    public List<Blob> blobs() {
        List<Blob> blobs = new ArrayList<>();
        if (code.task() != null) {
            blobs.add(code.task());
        }
        if (code.merge() != null) {
            blobs.add(code.merge());
        }
        for (Scope scope : code.scopes()) {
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
