package dev.dopar.internal.job;

import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.wire.Policy;
import java.nio.file.Path;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A job's settings. A job copies them before it changes one, so an instance that has been shared never changes. */
public final class Options {
    /** What a task's failure does to the job. */
    public enum OnError {
        STOP,
        SKIP,
        KEEP
    }

    public Map<Class<?>, Set<String>> excluded = Map.of();
    public boolean unordered;
    public OnError onError = OnError.STOP;
    public Policy policy = Policy.DEFAULT;
    public OptionalLong seed = OptionalLong.empty();

    /** 0 to let chunks size themselves. */
    public int chunkSize;

    public boolean live;
    public @Nullable Consumer<TaskLine> logSink;
    public boolean progressBar;
    public @Nullable Consumer<Tally> progressListener;
    public @Nullable Path checkpoint;
    public boolean acceptChangedTask;

    /** How many of the first tasks also run as a plain loop. */
    public int crossCheck;

    public Options copy() {
        Options copy = new Options();
        copy.excluded = excluded;
        copy.unordered = unordered;
        copy.onError = onError;
        copy.policy = policy;
        copy.seed = seed;
        copy.chunkSize = chunkSize;
        copy.live = live;
        copy.logSink = logSink;
        copy.progressBar = progressBar;
        copy.progressListener = progressListener;
        copy.checkpoint = checkpoint;
        copy.acceptChangedTask = acceptChangedTask;
        copy.crossCheck = crossCheck;
        return copy;
    }

    /** Whether each task's time and log entries are kept. */
    boolean isDetailed() {
        return onError == OnError.KEEP || checkpoint != null || crossCheck > 0;
    }
}
