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
 * @param label describes the job to people; it is not sent to workers
 * @param lateStatics stays in the program too
 */
public record JobPlan(
        Kind kind,
        Code code,
        Caller caller,
        Settings settings,
        Supplier<String> label,
        @Nullable LateStaticFields lateStatics) {
    /** The task's name among the job's {@link SharedObjects}. */
    public static final String CAPTURES = "captures";

    public enum Kind {
        /** One task, applied to each input. */
        LOOP,
        /** Each input is a separate call. */
        CALLS,
        /** One call, which runs on every worker. */
        SETUP
    }

    public enum Flag {
        /** Each result is followed by its task's start and duration. */
        TIMED,
        /** The program wants the output as data, so in-process tasks must capture it. Workers always do. */
        COLLECTS_OUTPUT,
        /** Results are sent early, so that few are lost if a later task crashes the worker. */
        SENDS_PROMPTLY,
        /** The job has a report. */
        HAS_REPORT,
        /** The job does not want the results of tasks after a failed one. */
        STOPS_AT_FAILURE,
        /** The job has a checkpoint, which must learn of each static field that tasks use. */
        HAS_CHECKPOINT
    }

    /**
     * The job's code and the values that it is given.
     *
     * @param loader the id of the loader of the task's class
     * @param systemLoader the id of the program's system class loader
     * @param task null for {@link Kind#CALLS}
     * @param merge the function that folds results on the worker, or null
     * @param scopes the exports, innermost scope first
     */
    public record Code(
            int loader,
            int systemLoader,
            @Nullable Blob task,
            @Nullable Blob merge,
            List<Scope> scopes) {}

    /** One scope of exports. If it is {@code standing}, it holds the cluster exports and outlives the job. */
    public record Scope(String name, Map<String, Blob> values, boolean clusterWide) {
        /** Returns a value's name among the job's {@link SharedObjects}. {@code position} is its scope's index. */
        public static String sharedName(boolean standing, int position, String value) {
            return "export " + (standing ? "" : position) + " " + value;
        }
    }

    /** What tasks inherit from the thread that started the job. {@link LoggerSettings} describes {@code levels}. */
    public record Caller(
            String thread, Map<String, String> mdc, Map<String, Integer> levels, JvmDefaults jvmDefaults) {}

    /** The job's options. {@code resultLimit} is the most bytes that one result may take. */
    public record Settings(AttemptPolicy policy, long seed, long resultLimit, Set<Flag> flags) {}

    public JobPlan(Kind kind, Code code, Caller caller, Settings settings, Supplier<String> label) {
        this(kind, code, caller, settings, label, null);
    }

    public JobPlan with(LateStaticFields source) {
        return new JobPlan(kind, code, caller, settings, label, source);
    }

    public boolean has(Flag flag) {
        return settings.flags().contains(flag);
    }

    /** Returns whether the job wants {@link JobEvent.Retried} events. */
    public boolean wantsRetryEvents() {
        return policy().firstDelayNanos() > 0 || has(Flag.HAS_REPORT);
    }

    public AttemptPolicy policy() {
        return settings.policy();
    }

    /** Returns the most bytes for one exception or log record. It is low because the program holds several copies. */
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

    /** Releases the references that the plan's creator holds on its blobs. */
    public void release() {
        for (Blob blob : blobs()) {
            blob.release();
        }
    }
}
