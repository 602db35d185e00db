package dev.dopar.internal.spark;

import dev.dopar.internal.codec.Sink;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.MessageBytes;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.SparkEnv;
import org.apache.spark.broadcast.Broadcast;
import scala.runtime.AbstractFunction1;

/** What Spark runs for each chunk of a wave. It gives back the executor's id, a slot's, and the chunk's events. */
final class ChunkFunction extends AbstractFunction1<scala.collection.Iterator<byte[]>, byte[]> implements Serializable {
    private static final long serialVersionUID = 1;

    /** A job, with its classes, small blobs and plan. */
    record JobRef(long id, Broadcast<byte[]> contents) implements Serializable {}

    record SetupRef(JobRef job, byte[] chunk) implements Serializable {}

    /** What the driver still has open; an executor lets go of the rest. */
    record Live(Set<Long> jobs, Set<Long> blobs) implements Serializable {}

    final String cluster;
    final List<String> jvmOptions;
    final JobRef job;
    final List<SetupRef> setups;
    final Map<Long, Broadcast<byte[]>> largeBlobs;
    final Live live;

    ChunkFunction(
            String cluster,
            List<String> jvmOptions,
            JobRef job,
            List<SetupRef> setups,
            Map<Long, Broadcast<byte[]>> largeBlobs,
            Live live) {
        this.cluster = cluster;
        this.jvmOptions = jvmOptions;
        this.job = job;
        this.setups = setups;
        this.largeBlobs = largeBlobs;
        this.live = live;
    }

    @Override
    public byte[] apply(scala.collection.Iterator<byte[]> chunks) {
        String executor = SparkEnv.get().executorId();
        Sink out = new Sink();
        out.writeString(executor);
        Slot slot;
        try {
            slot = Slots.borrow(cluster, jvmOptions);
        } catch (IllegalStateException | UncheckedIOException e) {
            out.writeString("");
            MessageBytes.write(
                    out, JobEvent.Broken.because(job.id(), "On executor " + executor + ": " + e.getMessage()));
            return out.toBytes();
        }
        try {
            out.writeString(slot.id);
            slot.run(this, chunks.next(), new ChunkReport(out));
            return out.toBytes();
        } finally {
            Slots.giveBack(cluster, slot);
        }
    }
}
