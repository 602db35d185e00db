package dev.dopar.internal.job;

import static java.util.Objects.requireNonNull;

import dev.dopar.ShippingException;
import dev.dopar.TaskException;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.Pacing;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.serial.ValueReader;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.ship.Cargo;
import dev.dopar.internal.ship.JobStatics;
import dev.dopar.internal.ship.Losses;
import dev.dopar.internal.ship.Refusals;
import dev.dopar.internal.ship.Shipper;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Failure;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.StaticValue;
import dev.dopar.internal.wire.Surroundings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A standing job whose inputs are calls. While workers have room each call leaves at once; when they have not, calls
 * gather into a chunk that leaves when a result comes back.
 */
final class Lane {

    /** What the calls of a lane have in common. */
    record Key(
            ClassLoader loader,
            Surroundings surroundings,
            Map<String, Integer> levels,
            Map<String, String> mdc,
            long exports) {
        boolean matches(Key other) {
            return loader == other.loader
                    && surroundings == other.surroundings
                    && exports == other.exports
                    && levels.equals(other.levels)
                    && mdc.equals(other.mdc);
        }
    }

    private static final class Group {
        final long first;
        final List<@Nullable CallFuture<?>> futures = new ArrayList<>();

        @Nullable
        JobStatics statics;

        int unfinished;

        Group(long first) {
            this.first = first;
        }
    }

    final Key key;
    private final Engine engine;
    private final JobPlan plan;
    private final Backend.Run run;
    private final List<Object> exportedTypes;
    private final Pacing pacing;
    private final Class<?> anchor;
    private final Consumer<String> warn;
    private final int maxChunks;

    // Guarded by this.
    private final ValueWriter writer;
    private final TreeMap<Long, Group> sent = new TreeMap<>();
    private Group filling = new Group(0);
    private int typesAnalysed;
    private boolean closing;
    private boolean closed;

    // Used by one handler at a time.
    private final ValueReader reader;
    private final CallOutput output;

    Lane(Engine engine, Calls calls, Key key, Cargo cargo) {
        Backend backend = engine.backend;
        List<JobPlan.Scope> scopes = engine.shipper.standingScopes(cargo);
        this.engine = engine;
        this.key = key;
        anchor = Captures.home(cargo.task());
        warn = text -> engine.warnOnce(text, text);
        Shipper.Packed packed = new Shipper.Packed(null, null, scopes, engine.shipper.staticsOf(cargo, warn));
        plan = engine.plan(JobPlan.Kind.CALLS, cargo, packed, new Options());
        exportedTypes = Shipper.typesIn(scopes);
        pacing = backend.pacing();
        maxChunks = backend.isInProcess() ? Integer.MAX_VALUE : 2 * backend.workers();
        writer = new ValueWriter(backend.loaders(), ValueWriter.MAX_VALUE_BYTES);
        reader = new ValueReader(backend.loaders());
        output = new CallOutput(backend.loaders());
        run = backend.open(plan, event -> calls.arrive(this, event));
    }

    synchronized boolean isOpen() {
        return !closing;
    }

    /** Returns false if the lane takes no more calls. Throws {@link ShippingException}. */
    boolean add(Callable<?> call, CallFuture<?> future) {
        Chunk full;
        synchronized (this) {
            if (closing) {
                return false;
            }
            int before = writer.size();
            try {
                encode(call);
            } catch (RuntimeException | Error e) {
                // Or the next call's future would get this one's result.
                if (filling.futures.isEmpty()) {
                    writer.discard();
                } else {
                    writer.truncate(before);
                }
                throw e;
            }
            future.lane = this;
            future.index = filling.first + filling.futures.size();
            filling.futures.add(future);
            boolean leaves = sent.size() < maxChunks
                    || filling.futures.size() >= pacing.maxChunkCalls()
                    || writer.size() >= pacing.maxChunkBytes();
            full = leaves ? seal() : null;
        }
        // Outside the lock, since the sequential back end runs the call here.
        if (full != null) {
            run.offer(full);
        }
        return true;
    }

    /** Each call gets the statics as they are now, so a change in them starts a new chunk. */
    private void encode(Callable<?> call) {
        int before = writer.size();
        write(call);
        JobStatics known = filling.statics;
        if (known != null
                && known.values().isEmpty()
                && writer.losses().isEmpty()
                && typesAnalysed == writer.types().size()
                && !isHuge(before)) {
            return;
        }
        JobStatics now = engine.shipper
                .staticsOf(new Cargo(call, null, List.of(), Map.of()), warn)
                .include(exportedTypes.isEmpty() ? writer.types() : concat(exportedTypes, writer.types()));
        engine.shipper.warnOfDifferences(now.reach(), warn);
        now.losses.sent(writer.losses());
        if (known != null && (isHuge(before) || !containsAll(now.values(), known.values()))) {
            writer.truncate(before);
            run.offer(seal());
            write(call);
        } else if (known != null) {
            known.release();
        }
        filling.statics = now;
        typesAnalysed = writer.types().size();
    }

    private void write(Callable<?> call) {
        try {
            writer.write(call);
        } catch (Unshippable e) {
            throw Refusals.ofTask(call, e);
        }
    }

    private boolean isHuge(int before) {
        return writer.size() - before > pacing.maxChunkBytes();
    }

    private Chunk seal() {
        Group group = filling;
        group.unfinished = group.futures.size();
        filling = new Group(group.first + group.unfinished);
        sent.put(group.first, group);
        JobStatics statics = requireNonNull(group.statics);
        return new Chunk(
                group.first,
                group.unfinished,
                writer.finish(),
                statics.values(),
                statics.reach().typesWritten(),
                true);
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

    /** Whatever goes wrong, such as a log handler that throws, no future is left waiting. */
    void handle(JobEvent event) {
        try {
            dispatch(event);
        } catch (RuntimeException | Error e) {
            claimAll().forEach(future -> settle(future, null, e));
        }
    }

    private void dispatch(JobEvent event) {
        if (event instanceof JobEvent.Results results) {
            complete(results);
        } else if (event instanceof JobEvent.Printed printed) {
            output.print(printed);
            output.retain(this::isPending);
        } else if (event instanceof JobEvent.Warned warned) {
            engine.warnOnce(warned.key(), warned.text());
        } else if (event instanceof JobEvent.Failed failed) {
            TaskException error = output.errorOf(failed);
            settle(claim(failed.index(), 1).get(0), null, error);
        } else if (event instanceof JobEvent.Broken broken) {
            for (CallFuture<?> future : claimAll()) {
                settle(future, null, Errors.ofJob(broken, engine.backend.loaders()));
            }
        }
    }

    private void complete(JobEvent.Results results) {
        List<@Nullable CallFuture<?>> futures = claim(results.first(), results.count());
        TaskLogs logs = new TaskLogs(results.logs());
        reader.open(results.body());
        Losses.inResults(reader.losses(), anchor).forEach(warn);
        for (int i = 0; i < results.count(); i++) {
            Object value = null;
            Throwable error = null;
            try {
                value = reader.read();
            } catch (Unshippable e) {
                Failure failure = Failure.notShippable("result", e, anchor);
                error = output.errorOf(new JobEvent.Failed(0, 0, results.first() + i, 1, 0, 0, 0, failure));
            } catch (OutOfMemoryError e) {
                futures.subList(i, futures.size()).forEach(future -> settle(future, null, e));
                break;
            }
            try {
                output.print(results.first() + i, logs.takeAt(i));
            } catch (RuntimeException | Error e) {
                error = e;
            }
            settle(futures.get(i), value, error);
        }
        reader.close();
    }

    private static void settle(@Nullable CallFuture<?> future, @Nullable Object value, @Nullable Throwable error) {
        if (future != null) {
            future.settle(value, error);
        }
    }

    private synchronized boolean isPending(long index) {
        Map.Entry<Long, Group> entry = sent.floorEntry(index);
        return entry != null
                && index - entry.getKey() < entry.getValue().futures.size()
                && entry.getValue().futures.get((int) (index - entry.getKey())) != null;
    }

    /** Takes the futures of consecutive calls of one chunk; null for one that has been taken before. */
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
            requireNonNull(group.statics).release();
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

    private static boolean containsAll(List<StaticValue> values, List<StaticValue> wanted) {
        Set<StaticValue> present = Collections.newSetFromMap(new IdentityHashMap<>());
        present.addAll(values);
        return present.containsAll(wanted);
    }

    private static List<Object> concat(List<Object> first, List<Object> second) {
        List<Object> both = new ArrayList<>(first);
        both.addAll(second);
        return both;
    }
}
