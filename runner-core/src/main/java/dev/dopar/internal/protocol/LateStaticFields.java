package dev.dopar.internal.protocol;

import dev.dopar.internal.value.codec.ByteInput;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.graph.Blob;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Gives a worker a static field that a task uses, but that was not sent ahead. It reads the user's objects, so it must
 * never be called on the event loop.
 */
public interface LateStaticFields {
    /**
     * Returns the field, and the others that the worker lacks.
     *
     * @param field as {@link StaticFieldValue#nameOf} gives it
     * @param known how many of the job's static fields the worker has been sent
     * @param chunk the index at which the running chunk starts, since each chunk of calls has its own values
     */
    Chunk.Needs find(String field, int known, long chunk);

    /** Encodes an answer with its blobs. Those in files are included only for a reader on another machine. */
    static byte[] encode(Chunk.Needs needs, boolean withFiles) throws IOException {
        ByteOutput out = new ByteOutput();
        for (StaticFieldValue value : needs.statics()) {
            Blob blob = value.value();
            Path file = blob.file();
            MessageBytes.write(
                    out,
                    withFiles && file != null
                            ? new Command.PutBlob(blob.id(), "", blob.size(), Files.readAllBytes(file))
                            : new Command.PutBlob(blob.id(), Objects.toString(file, ""), blob.size(), blob.bytes()));
        }
        Chunk empty = new Chunk(0, 0, Message.NO_BODY, needs, List.of(), false);
        MessageBytes.write(out, new Command.RunSlice(0, 0, 0, 0, 1, false, empty));
        return out.toBytes();
    }

    static Chunk.Needs decode(ByteInput in) {
        Map<Long, Blob> blobs = new HashMap<>();
        while (!in.end()) {
            Message message = MessageBytes.read(in, blobs);
            if (message instanceof Command.PutBlob put) {
                blobs.put(put.id(), put.toBlob());
            } else {
                return ((Command.RunSlice) message).chunk().needs();
            }
        }
        return Chunk.Needs.NONE;
    }
}
