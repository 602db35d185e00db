package dev.dopar.internal.value.graph;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.value.codec.ByteInput;
import dev.dopar.internal.value.codec.LargeStackThread;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.codec.ValueType;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decodes the batches of a {@link ValueWriter}, one after another. Not thread-safe. */
public final class ValueReader {
    private static final byte[] NOTHING = {};
    private static final int MAX_READ_AT_ONCE = 1 << 20;

    private final ClassLoaderIds loaders;
    private final SharedObjects shared;
    private final ByteInput inMemory = new ByteInput(NOTHING);
    private ByteInput in = inMemory;
    private TypeTable.Entry[] table = {};
    private @Nullable GraphReader graphs;

    private byte[] lossBytes = NOTHING;
    private byte lastTag;
    private long tableStart;

    public ValueReader(ClassLoaderIds loaders) {
        this(loaders, new SharedObjects());
    }

    public ValueReader(ClassLoaderIds loaders, SharedObjects shared) {
        this.loaders = loaders;
        this.shared = shared;
    }

    public ValueReader open(byte[] batch) {
        int end = batch.length - Integer.BYTES;
        in = inMemory;
        in.setBuffer(batch);
        in.setPosition(end);
        tableStart = (long) end - in.readInt();
        in.setPosition((int) tableStart);
        readTable(in, end);
        in.setPosition(0);
        return this;
    }

    /** Reads a large batch piece by piece. */
    public ValueReader open(ByteSource batch) throws IOException {
        return batch.size() <= MAX_READ_AT_ONCE ? open(batch.read(0, (int) batch.size())) : openInPieces(batch);
    }

    ValueReader openInPieces(ByteSource batch) throws IOException {
        int tableBytes = new Input(batch.read(batch.size() - Integer.BYTES, Integer.BYTES)).readInt();
        tableStart = batch.size() - Integer.BYTES - tableBytes;
        readTable(new Input(batch.read(tableStart, tableBytes)), tableBytes);
        in = new ByteInput(batch.stream(0, batch.size()), batch.size());
        return this;
    }

    private void readTable(Input bytes, int end) {
        table = TypeTable.Entry.readAll(bytes);
        lossBytes = bytes.position() < end ? bytes.readBytes(end - bytes.position()) : NOTHING;
    }

    public ClassLoaderIds loaders() {
        return loaders;
    }

    /** Returns the state that the batch's copies lack, or nothing if a class that it names cannot be loaded. */
    public List<LostState> losses() {
        try {
            return lossBytes.length == 0 ? List.of() : TypeTable.readLosses(new Input(lossBytes), loaders);
        } catch (UnsendableException e) {
            return List.of();
        }
    }

    /** Returns the objects of the value that was read last. The table is valid until the next read. */
    public ObjectTable objects() {
        return readGraph() && graphs != null ? new ObjectTable(graphs.objects().all()) : ObjectTable.EMPTY;
    }

    /** Returns {@code own} with its objects if it is the same as the value just read, also in order, or else null. */
    Blob.@Nullable Copy ifSame(@Nullable Object value, @Nullable Object own, long blob) {
        Map<Object, Object> counterparts = graphs().counterpartsInField(value, own, blob, types());
        return counterparts == null ? null : new Blob.Copy(own, objects().replacing(counterparts), sharedNames());
    }

    /** Returns the names of the {@link SharedObjects} that the batch refers to. */
    List<String> sharedNames() {
        List<String> names = new ArrayList<>(0);
        for (TypeTable.Entry entry : table) {
            if (entry.sharedName() != null) {
                names.add(entry.sharedName());
            }
        }
        return names;
    }

    /** Returns the batch's classes, lambdas and constants, without those that cannot be loaded. */
    public List<Object> types() {
        List<Object> types = new ArrayList<>(table.length);
        for (TypeTable.Entry entry : table) {
            try {
                if (entry.sharedName() == null) {
                    types.add(entry.resolve(loaders));
                }
            } catch (RuntimeException | LinkageError e) {
                // read() reports the failure.
            }
        }
        return types;
    }

    /** Loads the batch's classes and codecs ahead of the first value that needs them. */
    public void warmUp() {
        for (Object type : types()) {
            if (type instanceof Class<?> named) {
                try {
                    ValueType.of(named);
                } catch (RuntimeException | LinkageError e) {
                    // read() reports the failure.
                }
            }
        }
        graphs();
    }

    /** Drops the references to the batch and its objects. */
    public void close() {
        in = inMemory;
        in.setBuffer(NOTHING);
        if (graphs != null) {
            graphs.reset();
        }
    }

    /** Reads the next value. After {@link UnsendableException}, the one that follows can still be read. */
    public @Nullable Object read() {
        byte tag = in.readByte();
        Object value = switch (tag) {
            case ValueTag.NULL -> null;
            case ValueTag.INT -> Integer.valueOf(in.readVarInt(false));
            case ValueTag.LONG -> Long.valueOf(in.readVarLong(false));
            case ValueTag.DOUBLE -> Double.valueOf(Double.longBitsToDouble(in.readLong()));
            case ValueTag.FALSE -> false;
            case ValueTag.TRUE -> true;
            case ValueTag.STRING -> in.readString();
            case ValueTag.LAMBDA -> readLambda();
            default -> readGraph(tag == ValueTag.DEEP_GRAPH);
        };
        lastTag = tag;
        return value;
    }

    /** Returns whether the next value is an object graph, and so may refer to shared objects. */
    public boolean isAtGraph() {
        return !in.end() && in.getBuffer()[in.position()] >= ValueTag.GRAPH;
    }

    /** Returns whether the last value read was an object graph, and so may be mutable. */
    public boolean readGraph() {
        return lastTag >= ValueTag.GRAPH;
    }

    public long readNumber() {
        return in.readVarLong(false);
    }

    /** Skips a value without running any of the user's code. */
    public void skip() {
        switch (in.readByte()) {
            case ValueTag.INT, ValueTag.LONG -> in.readVarLong(false);
            case ValueTag.DOUBLE -> in.skip(Long.BYTES);
            case ValueTag.STRING -> in.readString();
            case ValueTag.LAMBDA -> {
                in.readVarInt(true);
                for (int i = in.readByteUnsigned(); i > 0; i--) {
                    skip();
                }
            }
            case ValueTag.GRAPH, ValueTag.DEEP_GRAPH -> in.skip(in.readInt());
            default -> {}
        }
    }

    /** Skips a value of the open batch, and returns it, with the type table, as a batch of its own. */
    public ByteSource extract(ByteSource batch) {
        long start = in.total();
        skip();
        long length = in.total() - start;
        long tableAt = tableStart;
        return new ByteSource() {
            @Override
            public long size() {
                return length + batch.size() - tableAt;
            }

            @Override
            public void read(long position, byte[] into, int offset, int count) throws IOException {
                int ofValue = (int) Math.max(0, Math.min(count, length - position));
                batch.read(start + Math.min(position, length), into, offset, ofValue);
                batch.read(tableAt + Math.max(0, position - length), into, offset + ofValue, count - ofValue);
            }
        };
    }

    private GraphReader graphs() {
        if (graphs == null) {
            graphs = new GraphReader(loaders, shared);
        }
        return graphs;
    }

    private Object readLambda() {
        TypeTable.Entry entry = table[in.readVarInt(true)];
        Object[] captured = new Object[in.readByteUnsigned()];
        for (int i = 0; i < captured.length; i++) {
            captured[i] = read();
        }
        try {
            return ((LambdaDescriptor) entry.resolve(loaders)).create(captured);
        } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
            throw UnsendableException.failed("rebuilt", e);
        }
    }

    private @Nullable Object readGraph(boolean deep) {
        int length = in.readInt();
        long end = in.total() + length;
        GraphReader reader = graphs();
        try {
            return deep ? LargeStackThread.call(() -> reader.readRoot(in, table)) : reader.readRoot(in, table);
        } catch (RuntimeException | Error e) {

            in.skip(Math.max(0, end - in.total()));
            throw UnsendableException.failed("rebuilt", e);
        }
    }
}
