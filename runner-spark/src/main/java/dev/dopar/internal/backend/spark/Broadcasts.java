package dev.dopar.internal.backend.spark;

import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.MessageBytes;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.graph.Blob;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/** The Spark broadcasts and set-ups that a cluster's executors share. Only the back end's thread may use it. */
final class Broadcasts {
    /** A blob up to this size is sent inside its job's broadcast, or with its chunk. */
    private static final int OWN_BROADCAST_BYTES = 32 * 1024;

    final Map<Long, DriverResponse.SetupRef> setups = new LinkedHashMap<>();

    private final JavaSparkContext context;
    private final Set<Long> liveBlobs = new HashSet<>();
    private final Map<Long, Broadcast<byte[]>> largeBlobs = new HashMap<>();

    Broadcasts(JavaSparkContext context) {
        this.context = context;
    }

    void writeBlob(ByteOutput out, Blob blob) throws IOException {
        liveBlobs.add(blob.id());
        boolean large = blob.size() > OWN_BROADCAST_BYTES;
        if (large && !largeBlobs.containsKey(blob.id())) {
            Path file = blob.file();
            largeBlobs.put(blob.id(), context.broadcast(file == null ? blob.bytes() : Files.readAllBytes(file)));
        }
        MessageBytes.write(
                out, new Command.PutBlob(blob.id(), "", blob.size(), large ? Message.NO_BODY : blob.bytes()));
    }

    DriverResponse.JobRef ofJob(long id, JobPlan plan, UserClasses classes) throws IOException {
        ByteOutput out = new ByteOutput();
        classes.write(out);
        for (Blob blob : plan.blobs()) {
            writeBlob(out, blob);
        }
        MessageBytes.write(out, new Command.OpenJob(id, plan, ""));
        return new DriverResponse.JobRef(id, context.broadcast(out.toBytes()));
    }

    DriverResponse.LiveResources holdings(Set<Long> jobs) {
        return new DriverResponse.LiveResources(
                new ArrayList<>(setups.values()), largeBlobs, new HashSet<>(jobs), liveBlobs);
    }

    void forget(Blob blob) {
        liveBlobs.remove(blob.id());
        drop(largeBlobs.remove(blob.id()));
    }

    /** Frees the executors' copies. Spark frees the driver's copy once nothing refers to it. */
    void drop(@Nullable Broadcast<byte[]> broadcast) {
        if (broadcast != null && !context.sc().isStopped()) {
            broadcast.unpersist(false);
        }
    }

    void close() {
        largeBlobs.values().forEach(this::drop);
    }
}
