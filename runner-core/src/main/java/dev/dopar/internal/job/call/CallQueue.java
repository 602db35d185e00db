package dev.dopar.internal.job.call;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.closure.ClosureEncoder;
import dev.dopar.internal.closure.SentStaticFields;
import dev.dopar.internal.job.delivery.ClusterContext;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.JvmDefaults;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.ValueWriter;
import dev.dopar.internal.warning.ClosureWarnings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A long-lived job whose inputs are calls. While workers have capacity, each call is sent at once. Otherwise calls
 * gather in a chunk, which is sent when a result comes back. The calls of a chunk need the same static fields, so a
 * call whose fields cannot be loaded fails no other call.
 */
final class CallQueue extends CallJob {
    /** What the calls of a queue have in common. */
    record Key(
            ClassLoader loader,
            JvmDefaults jvmDefaults,
            Map<String, Integer> levels,
            long exportsVersion,
            long timeoutNanos,
            Map<String, String> threadSettings) {
        boolean matches(Key other) {
            return loader == other.loader
                    && jvmDefaults == other.jvmDefaults
                    && exportsVersion == other.exportsVersion
                    && timeoutNanos == other.timeoutNanos
                    && levels.equals(other.levels)
                    && threadSettings.equals(other.threadSettings);
        }
    }

    /** The calls of one chunk. */
    private static final class Group {
        final long first;
        final List<@Nullable CallFuture<?>> futures = new ArrayList<>();

        /** Each call's MDC; empty while none has had any. */
        final List<Map<String, String>> contexts = new ArrayList<>(0);

        @Nullable
        ClosureWarnings review;

        @Nullable
        Class<?> lastCall;

        int unfinished;

        Group(long first) {
            this.first = first;
        }
    }

    final Key key;
    private final List<Object> exportedTypes;
    private final ChunkingHints hints;
    private final int maxChunks;
    private final Consumer<String> warn;

    // Guarded by this.
    private final ValueWriter writer;
    private final TreeMap<Long, Group> sent = new TreeMap<>();
    private Group filling = new Group(0);
    private int typesAnalysed;
    private boolean closing;
    private boolean closed;

    // Used only by the thread that handles events: the futures of the calls that are being delivered.
    private List<@Nullable CallFuture<?>> settling = List.of();
    private long firstSettling;

    CallQueue(ClusterContext cluster, CallDispatcher dispatcher, Key key, Closure closure) {
        super(
                cluster,
                dispatcher,
                JobPlan.Kind.CALLS,
                closure,
                cluster.encoder.packExportsOf(closure),
                key.timeoutNanos());
        Backend backend = cluster.backend;
        this.key = key;
        warn = text -> cluster.warnOnce(text, text);
        exportedTypes = ClosureEncoder.typesIn(plan.code().scopes());
        hints = backend.chunkingHints();
        maxChunks = backend.isInProcess() ? Integer.MAX_VALUE : 2 * backend.workers();
        writer = new ValueWriter(backend.loaders(), ValueWriter.MAX_VALUE_BYTES);
    }

    synchronized boolean isOpen() {
        return !closing;
    }

    /** Adds a call, or returns false if the queue takes no more. Throws {@code ShippingException}. */
    boolean add(Callable<?> call, Map<String, String> mdc, CallFuture<?> future) {
        Chunk full;
        synchronized (this) {
            if (closing) {
                return false;
            }
            int before = writer.size();
            try {
                encode(call);
            } catch (RuntimeException | Error e) {
                // Remove the call's bytes, or the next call's future would get this call's result.
                if (filling.futures.isEmpty()) {
                    writer.discard();
                } else {
                    writer.truncate(before);
                }
                throw e;
            }
            future.queue = this;
            future.index = filling.first + filling.futures.size();
            if (!mdc.isEmpty() || !filling.contexts.isEmpty()) {
                filling.contexts.addAll(
                        Collections.nCopies(filling.futures.size() - filling.contexts.size(), Map.of()));
                filling.contexts.add(mdc);
            }
            filling.futures.add(future);
            boolean sendNow = sent.size() < maxChunks
                    || filling.futures.size() >= hints.maxChunkCalls()
                    || writer.size() >= hints.maxChunkBytes();
            full = sendNow ? seal() : null;
        }
        // Offer outside the lock, because the sequential back end runs the call inside offer().
        if (full != null) {
            run.offer(full);
        }
        return true;
    }

    synchronized void abandon(long index) {
        if (!closed) {
            run.abandon(index, index + 1);
            if (index >= filling.first) {
                run.offer(seal());
            }
            claim(index, 1);
        }
    }

    synchronized void closeWhenIdle() {
        closing = true;
        afterProgress();
    }

    @Override
    public void begin(long first, int count) {
        settling = claim(first, count);
        firstSettling = first;
    }

    @Override
    public void end(long first, int count) {
        settling = List.of();
    }

    @Override
    public synchronized boolean isWanted(long index) {
        Map.Entry<Long, Group> entry = sent.floorEntry(index);
        return entry != null
                && index - entry.getKey() < entry.getValue().futures.size()
                && entry.getValue().futures.get((int) (index - entry.getKey())) != null;
    }

    @Override
    void settle(long index, @Nullable Object value, @Nullable Throwable error) {
        CallFuture<?> future;
        if (index >= firstSettling && index < firstSettling + settling.size()) {
            future = settling.get((int) (index - firstSettling));
        } else {
            // The call is still running, but printing its output has failed.
            run.abandon(index, index + 1);
            future = claim(index, 1).get(0);
        }
        if (future != null) {
            future.settle(value, error);
        }
    }

    @Override
    void failAll(JobEvent.Broken broken) {
        for (CallFuture<?> future : claimAll()) {
            if (future != null) {
                future.settle(null, cluster.errors.ofJob(broken));
            }
        }
    }

    /** Encodes a call. Each call must see the static fields' current values, so a change in them starts a new chunk. */
    private void encode(Callable<?> call) {
        SentStaticFields known = filling.review == null ? null : filling.review.statics;
        if (known != null && !known.values().isEmpty() && filling.lastCall != call.getClass()) {
            run.offer(seal());
            known = null;
        }
        int before = writer.size();
        write(call);
        if (known == null
                || !known.values().isEmpty()
                || typesAnalysed != writer.types().size()
                || isHuge(before)
                || !writer.losses().isEmpty()) {
            ClosureWarnings current = staticsOfChunk(call);
            if (known != null && (isHuge(before) || !current.statics.values().equals(known.values()))) {
                current.statics.release();
                writer.truncate(before);
                run.offer(seal());
                write(call);
                current = staticsOfChunk(call);
            } else if (known != null) {
                known.release();
            }
            filling.review = current;
            typesAnalysed = writer.types().size();
        }
        filling.lastCall = call.getClass();
    }

    private ClosureWarnings staticsOfChunk(Callable<?> call) {
        List<Object> types = exportedTypes.isEmpty() ? writer.types() : new ArrayList<>(exportedTypes);
        if (!exportedTypes.isEmpty()) {
            types.addAll(writer.types());
        }
        Closure closure = new Closure(call, null, List.of(), Map.of());
        return cluster.review(cluster.encoder.staticsOf(closure).include(types), writer.losses(), warn);
    }

    private void write(Callable<?> call) {
        try {
            writer.write(call);
        } catch (UnsendableException e) {
            throw cluster.encoder.refusals.ofTask(call, e);
        }
    }

    private boolean isHuge(int before) {
        return writer.size() - before > hints.maxChunkBytes();
    }

    /** Finishes the chunk that is being filled and returns it. The caller must hold the lock. */
    private Chunk seal() {
        Group group = filling;
        group.unfinished = group.futures.size();
        filling = new Group(group.first + group.unfinished);
        sent.put(group.first, group);
        lateStatics.ofChunks.put(group.first, requireNonNull(group.review));
        return new Chunk(group.first, group.unfinished, writer.finish(), group.review.needs(), group.contexts, true);
    }

    /** Removes and returns the futures of consecutive calls of one chunk, with null for any that is already claimed. */
    private synchronized List<@Nullable CallFuture<?>> claim(long first, int count) {
        Map.Entry<Long, Group> entry = sent.floorEntry(first);
        Group group = entry == null ? null : entry.getValue();
        if (group == null || first >= group.first + group.futures.size()) {
            return Collections.nCopies(count, null);
        }
        List<@Nullable CallFuture<?>> futures = new ArrayList<>(count);
        for (int i = 0; i < count; i++) {
            CallFuture<?> future = group.futures.set((int) (first - group.first) + i, null);
            group.unfinished -= future == null ? 0 : 1;
            futures.add(future);
        }
        if (group.unfinished == 0) {
            sent.remove(group.first);
            lateStatics.ofChunks.remove(group.first);
            requireNonNull(group.review).statics.release();
        }
        afterProgress();
        return futures;
    }

    private synchronized List<@Nullable CallFuture<?>> claimAll() {
        closing = true;
        if (!filling.futures.isEmpty()) {
            seal();
        }
        List<@Nullable CallFuture<?>> futures = new ArrayList<>();
        for (Group group : new ArrayList<>(sent.values())) {
            futures.addAll(claim(group.first, group.futures.size()));
        }
        afterProgress();
        return futures;
    }

    private void afterProgress() {
        if (!filling.futures.isEmpty() && sent.size() < maxChunks) {
            run.offer(seal());
        } else if (closing && !closed && sent.isEmpty()) {
            closed = true;
            run.close();
            plan.release();
        }
    }
}
