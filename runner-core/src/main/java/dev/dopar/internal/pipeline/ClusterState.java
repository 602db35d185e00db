package dev.dopar.internal.pipeline;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.Exceptions;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.log.AppLogging;
import dev.dopar.internal.log.Replay;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.ship.JobContents;
import dev.dopar.internal.ship.Shipper;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Surroundings;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** What the loops, calls and set-ups of one cluster share. Thread-safe. */
public final class ClusterState {
    private static final long RESULT_LIMIT =
            Math.min(ValueWriter.MAX_VALUE_BYTES, Runtime.getRuntime().maxMemory() / 4);

    public final Backend backend;
    public final Shipper shipper;
    public final Errors errors;
    private final Set<String> warned = ConcurrentHashMap.newKeySet();
    private volatile @Nullable String closedBecause;

    public ClusterState(Backend backend, Exceptions exceptions) {
        this.backend = backend;
        this.shipper = new Shipper(backend, exceptions);
        this.errors = new Errors(exceptions, backend.loaders());
    }

    public void checkOpen() {
        if (closedBecause != null) {
            throw new IllegalStateException(closedBecause);
        }
    }

    /** Returns false if it was closed before. */
    public synchronized boolean close(String reason) {
        boolean wasOpen = closedBecause == null;
        closedBecause = wasOpen ? reason : closedBecause;
        return wasOpen;
    }

    /** For warnings that belong to no loop. */
    public void warnOnce(String key, String text) {
        if (warned.add(key)) {
            Replay.warn(text);
        }
    }

    public JobPlan plan(JobPlan.Kind kind, JobContents contents, Shipper.Packed packed, Options options) {
        Object task = contents.task();
        boolean isCalls = kind == JobPlan.Kind.CALLS;
        Set<JobPlan.Flag> flags = new HashSet<>();
        if (options.isDetailed()) {
            flags.add(JobPlan.Flag.TIMED);
        }
        if (options.isDetailed() || options.logSink != null || options.output == Options.Output.LIVE) {
            flags.add(JobPlan.Flag.COLLECTS_OUTPUT);
        }
        if (options.wantsResultsPromptly()) {
            flags.add(JobPlan.Flag.SENDS_PROMPTLY);
        }
        if (options.reportFile != null || options.batchReport != null) {
            flags.add(JobPlan.Flag.WATCHED);
        }
        if (options.onError == Options.OnError.STOP) {
            flags.add(JobPlan.Flag.STOPS_AT_FAILURE);
        }
        ClassLoader home = Captures.home(task).getClassLoader();
        int loader = backend.loaders().idOf(home);
        // First, since it also finds the libraries whose levels follow.
        Map<String, String> mdc = AppLogging.context(home);
        JobPlan.Caller caller = new JobPlan.Caller(
                isCalls ? "dopar-call" : Thread.currentThread().getName(),
                isCalls ? Map.of() : mdc,
                backend.logLevels(),
                Surroundings.current());
        long seed = options.seed.orElse(ThreadLocalRandom.current().nextLong());
        return new JobPlan(
                kind,
                new JobPlan.Code(
                        loader,
                        backend.loaders().idOf(ClassLoader.getSystemClassLoader()),
                        packed.task(),
                        packed.merge(),
                        packed.scopes()),
                caller,
                new JobPlan.Settings(options.policy, seed, RESULT_LIMIT, flags),
                isCalls ? () -> "submit" : () -> Captures.location(task));
    }
}
