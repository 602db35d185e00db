package dev.dopar.internal.spark;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.codec.Sink;
import dev.dopar.internal.codec.Source;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.serial.Thrown;
import dev.dopar.internal.serial.ValueReader;
import dev.dopar.internal.ship.Shipper;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.MessageBytes;
import dev.dopar.internal.wire.StaticValue;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.apache.spark.SimpleFutureAction;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;
import scala.concurrent.ExecutionContext;
import scala.jdk.javaapi.CollectionConverters;
import scala.runtime.BoxedUnit;

/**
 * One job on Spark. The chunks offered since the last wave leave as one Spark job, a partition each. Spark reports each
 * partition once, however often it ran it, so nothing is counted or printed twice.
 */
final class SparkRun implements Backend.Run {
    /** Lets a burst of chunks gather into one wave. */
    private static final long GATHER_NANOS = 2_000_000;

    private static final class Wave {
        /** By partition. */
        final Map<Integer, Chunk> unfinished = new HashMap<>();

        @Nullable
        SimpleFutureAction<?> action;
    }

    final long id;
    private final SparkBackend backend;
    private final JobPlan plan;
    private final Consumer<JobEvent> listener;
    private final UserClasses classes;
    private final Queue<Chunk> offered = new ConcurrentLinkedQueue<>();
    private final Set<Wave> waves = new HashSet<>();
    private final List<long[]> abandoned = new ArrayList<>();
    private ChunkFunction.@Nullable JobRef reference;
    private byte[] setupChunk = Message.NO_BODY;
    private boolean setupFailed;
    private volatile boolean closed;

    SparkRun(SparkBackend backend, long id, JobPlan plan, Consumer<JobEvent> listener) {
        this.backend = backend;
        this.id = id;
        this.plan = plan;
        this.listener = listener;
        this.classes = new UserClasses(backend.loaders());
    }

    @Override
    public void offer(Chunk chunk) {
        offered.add(chunk);
        backend.thread.execute(this::launchOffered);
    }

    @Override
    public void abandon(long from, long to) {
        backend.thread.execute(() -> {
            abandoned.add(new long[] {from, to});
            cancelUnwanted();
        });
    }

    @Override
    public void close() {
        closed = true;
        backend.thread.execute(() -> {
            cancelUnwanted();
            backend.remove(this);
            backend.drop(reference == null ? null : reference.contents());
            reference = null;
        });
    }

    void fail(String reason) {
        listener.accept(JobEvent.Broken.because(id, reason));
    }

    ChunkFunction.SetupRef asSetup() {
        return new ChunkFunction.SetupRef(requireNonNull(reference), setupChunk);
    }

    private void launchOffered() {
        if (offered.isEmpty()) {
            return;
        }
        // Calls go one chunk to a wave, so that cancelling one stops no other chunk.
        boolean gathers = plan.kind() == JobPlan.Kind.LOOP;
        LockSupport.parkNanos(gathers ? GATHER_NANOS : 0);
        List<Chunk> chunks = new ArrayList<>();
        while (!offered.isEmpty() && (gathers || chunks.isEmpty())) {
            chunks.add(offered.remove());
        }
        chunks.removeIf(this::isUnwanted);
        try {
            if (!chunks.isEmpty()) {
                launch(
                        plan.kind() == JobPlan.Kind.SETUP
                                ? Collections.nCopies(backend.workers(), chunks.get(0))
                                : chunks);
            }
        } catch (Exception | OutOfMemoryError e) {
            failBecause(e);
        }
    }

    private void launch(List<Chunk> chunks) throws IOException {
        Wave wave = new Wave();
        List<byte[]> partitions = new ArrayList<>();
        List<Object> types = new ArrayList<>();
        if (reference == null && plan.code().task() != null) {
            plan.blobs().forEach(blob -> types.addAll(blob.types()));
        }
        for (Chunk chunk : chunks) {
            Sink out = new Sink();
            types.addAll(new ValueReader(backend.loaders()).open(chunk.inputs()).types());
            for (StaticValue value : chunk.statics()) {
                types.addAll(value.value().types());
                backend.writeBlob(out, value.value());
            }
            MessageBytes.write(out, new Command.RunSlice(0, id, chunk.first(), chunk.end(), 1, false, chunk));
            wave.unfinished.put(partitions.size(), chunk);
            partitions.add(out.toBytes());
        }
        types.addAll(Shipper.typesIn(plan.scopes()));
        if (classes.include(types) || reference == null) {
            reference = new ChunkFunction.JobRef(id, broadcastJob());
        }
        setupChunk = plan.kind() == JobPlan.Kind.SETUP ? partitions.get(0) : setupChunk;
        String range = plan.kind() == JobPlan.Kind.SETUP
                ? "everywhere"
                : "tasks " + chunks.get(0).first() + " to "
                        + (chunks.get(chunks.size() - 1).end() - 1);
        backend.context.setJobDescription("dopar: " + plan.label().get() + ", " + range);
        wave.action = backend.context
                .sc()
                .submitJob(
                        backend.context
                                .parallelize(partitions, partitions.size())
                                .rdd(),
                        backend.functionFor(reference),
                        CollectionConverters.asScala(new ArrayList<Object>(wave.unfinished.keySet()))
                                .toSeq(),
                        (partition, events) -> {
                            backend.thread.execute(() -> onPartition(wave, (Integer) partition, events));
                            return BoxedUnit.UNIT;
                        },
                        () -> BoxedUnit.UNIT);
        waves.add(wave);
        wave.action.onComplete(
                result -> {
                    backend.thread.execute(() ->
                            onEnd(wave, result.isFailure() ? result.failed().get() : null));
                    return BoxedUnit.UNIT;
                },
                ExecutionContext.parasitic$.MODULE$);
    }

    private Broadcast<byte[]> broadcastJob() throws IOException {
        Sink out = new Sink();
        classes.write(out);
        for (Blob blob : plan.blobs()) {
            backend.writeBlob(out, blob);
        }
        MessageBytes.write(out, new Command.OpenJob(id, plan, ""));
        return backend.context.broadcast(out.toBytes());
    }

    private void onPartition(Wave wave, int partition, byte[] events) {
        wave.unfinished.remove(partition);
        Source in = new Source(events);
        String slot = in.readString() + in.readString();
        while (!in.end() && !closed) {
            JobEvent event = (JobEvent) MessageBytes.read(in, Map.of());
            setupFailed |= event instanceof JobEvent.Failed || event instanceof JobEvent.Broken;
            if (!(event instanceof JobEvent.SetUp)) {
                listener.accept(renumbered(event, slot));
            }
        }
        cancelUnwanted();
    }

    private void onEnd(Wave wave, @Nullable Throwable failure) {
        if (!waves.remove(wave) || closed) {
            return;
        } else if (failure != null) {
            failBecause(failure);
        } else if (plan.kind() == JobPlan.Kind.SETUP && !setupFailed) {
            backend.setups.add(this);
            listener.accept(new JobEvent.SetUp(id));
        }
    }

    private void failBecause(Throwable failure) {
        String reason = backend.context.sc().isStopped()
                ? SparkBackend.STOPPED
                : "Spark could not run the job: "
                        + Text.safely(failure).lines().findFirst().orElse("");
        listener.accept(new JobEvent.Broken(id, false, reason, Thrown.describe(failure)));
    }

    private void cancelUnwanted() {
        for (Wave wave : new ArrayList<>(waves)) {
            if (!wave.unfinished.isEmpty() && wave.unfinished.values().stream().allMatch(this::isUnwanted)) {
                waves.remove(wave);
                if (!backend.context.sc().isStopped()) {
                    requireNonNull(wave.action).cancel(scala.Option.apply("because dopar no longer needs these tasks"));
                }
            }
        }
    }

    private boolean isUnwanted(Chunk chunk) {
        return closed
                || LongStream.range(chunk.first(), chunk.end())
                        .allMatch(index -> abandoned.stream().anyMatch(range -> range[0] <= index && index < range[1]));
    }

    private JobEvent renumbered(JobEvent event, String slot) {
        if (event instanceof JobEvent.Results r) {
            return r.relayed(id, backend.numberOf(slot, r.worker()), r.body());
        } else if (event instanceof JobEvent.Printed p) {
            return new JobEvent.Printed(id, p.index(), p.attempt(), backend.numberOf(slot, p.worker()), p.body());
        } else if (event instanceof JobEvent.Retried r) {
            return new JobEvent.Retried((JobEvent.Failed) renumbered(r.attempt(), slot));
        } else if (event instanceof JobEvent.Joined j) {
            int worker = backend.numberOf(slot, j.worker());
            return new JobEvent.Joined(id, worker, backend.laneOf(slot), j.loadNanos());
        } else if (event instanceof JobEvent.Running r) {
            return new JobEvent.Running(
                    id,
                    backend.numberOf(slot, r.worker()),
                    r.index(),
                    r.ageNanos(),
                    r.waiting(),
                    r.memory(),
                    r.memoryLimit(),
                    r.stack());
        } else if (event instanceof JobEvent.Failed f) {
            int worker = backend.numberOf(slot, f.worker());
            return new JobEvent.Failed(id, 0, f.index(), f.attempt(), worker, f.started(), f.nanos(), f.failure());
        }
        return event;
    }
}
