package dev.dopar.internal.serial;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.code.LambdaForm;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.DeepStack;
import dev.dopar.internal.codec.Kind;
import dev.dopar.internal.codec.Loss;
import dev.dopar.internal.codec.Source;
import dev.dopar.internal.codec.Unshippable;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decodes the batches of a {@link ValueWriter}, one after another. Not thread-safe. */
public final class ValueReader {
    private static final byte[] NOTHING = {};

    private final Loaders loaders;
    private final SharedObjects shared;
    private Source in = new Source(NOTHING);
    private TypeTable.Entry[] table = {};
    private @Nullable GraphReader graphs;
    private @Nullable Object target;
    private int lossesStart;
    private byte lastTag;
    private int tableStart;

    public ValueReader(Loaders loaders) {
        this(loaders, new SharedObjects());
    }

    public ValueReader(Loaders loaders, SharedObjects shared) {
        this.loaders = loaders;
        this.shared = shared;
    }

    public ValueReader open(byte[] batch) {
        in.setBuffer(batch);
        in.setPosition(batch.length - Integer.BYTES);
        tableStart = batch.length - Integer.BYTES - in.readInt();
        in.setPosition(tableStart);
        table = TypeTable.Entry.readAll(in);
        lossesStart = in.position();
        in.setPosition(0);
        return this;
    }

    /** What the batch's copies lack, as far as the classes are known here. */
    public List<Loss> losses() {
        int end = in.limit() - Integer.BYTES;
        try {
            return lossesStart >= end
                    ? List.of()
                    : TypeTable.readLosses(new Input(in.getBuffer(), lossesStart, end - lossesStart), end, loaders);
        } catch (Unshippable e) {
            return List.of();
        }
    }

    /** The objects of the value that was read last, until the next is read. */
    public ObjectTable objects() {
        return readGraph() && graphs != null ? new ObjectTable(graphs.objects().all()) : ObjectTable.EMPTY;
    }

    /** Makes the next value fill this object, if it was written as one of that class's fields. */
    ValueReader into(@Nullable Object existing) {
        target = existing;
        return this;
    }

    /** Initializes the classes that hold the batch's lambdas. One that cannot be fails the values that need it. */
    public void initializeHosts() {
        for (Object type : types()) {
            try {
                if (type instanceof LambdaForm form) {
                    form.initializeHost();
                }
            } catch (LinkageError e) {
                // Reported by read().
            }
        }
    }

    /** As {@link ValueWriter#types()}, without those that cannot be loaded. */
    public List<Object> types() {
        List<Object> types = new ArrayList<>(table.length);
        for (TypeTable.Entry entry : table) {
            try {
                types.add(entry.resolve(loaders));
            } catch (RuntimeException | LinkageError e) {
                // Reported by read().
            }
        }
        return types;
    }

    /** Loads the batch's classes now, and not at the first value that needs them. */
    public void warmUp() {
        for (Object type : types()) {
            if (type instanceof Class<?> named) {
                try {
                    Kind.of(named);
                } catch (RuntimeException | LinkageError e) {
                    // Reported by read().
                }
            }
        }
        graphs();
    }

    /** Lets go of the batch. */
    public void close() {
        in.setBuffer(NOTHING);
        if (graphs != null) {
            graphs.reset();
        }
    }

    /** Reads a batch that is too large to hold. */
    ValueReader open(InputStream values, byte[] tableBytes) {
        table = TypeTable.Entry.readAll(new Input(tableBytes));
        in = new Source(values);
        return this;
    }

    /** Reads the next value. After {@link Unshippable}, the one that follows can still be read. */
    public @Nullable Object read() {
        byte tag = in.readByte();
        Object value = switch (tag) {
            case Tag.NULL -> null;
            case Tag.INT -> Integer.valueOf(in.readVarInt(false));
            case Tag.LONG -> Long.valueOf(in.readVarLong(false));
            case Tag.DOUBLE -> Double.valueOf(Double.longBitsToDouble(in.readLong()));
            case Tag.FALSE -> false;
            case Tag.TRUE -> true;
            case Tag.STRING -> in.readString();
            case Tag.LAMBDA -> readLambda();
            default -> readGraph(tag == Tag.DEEP_GRAPH);
        };
        lastTag = tag;
        return value;
    }

    /** Whether the next value may refer to shared objects. */
    public boolean isAtGraph() {
        return in.getBuffer()[in.position()] >= Tag.GRAPH;
    }

    /** Whether the last value read may be mutable. */
    public boolean readGraph() {
        return lastTag >= Tag.GRAPH;
    }

    public long readNumber() {
        return in.readVarLong(false);
    }

    /** Passes over a value without running any of the user's code. */
    public void skip() {
        switch (in.readByte()) {
            case Tag.INT, Tag.LONG -> in.readVarLong(false);
            case Tag.DOUBLE -> in.skip(Long.BYTES);
            case Tag.STRING -> in.readString();
            case Tag.LAMBDA -> {
                in.readVarInt(true);
                for (int i = in.readByteUnsigned(); i > 0; i--) {
                    skip();
                }
            }
            case Tag.GRAPH, Tag.DEEP_GRAPH -> in.skip(in.readInt());
            default -> {}
        }
    }

    /** Passes over a value, and gives it as a batch of its own. */
    public byte[] extract() {
        int start = in.position();
        skip();
        byte[] batch = in.getBuffer();
        int length = in.position() - start;
        byte[] alone = new byte[length + batch.length - tableStart];
        System.arraycopy(batch, start, alone, 0, length);
        System.arraycopy(batch, tableStart, alone, length, batch.length - tableStart);
        return alone;
    }

    private GraphReader graphs() {
        if (graphs == null) {
            graphs = new GraphReader(loaders, shared);
        }
        return graphs;
    }

    private Object readLambda() {
        TypeTable.Entry form = table[in.readVarInt(true)];
        Object[] captured = new Object[in.readByteUnsigned()];
        for (int i = 0; i < captured.length; i++) {
            captured[i] = read();
        }
        try {
            return ((LambdaForm) form.resolve(loaders)).create(captured);
        } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
            throw Unshippable.failed("rebuilt", e);
        }
    }

    private @Nullable Object readGraph(boolean deep) {
        int length = in.readInt();
        int start = in.position();
        GraphReader reader = graphs();
        try {
            return deep ? DeepStack.call(() -> reader.readRoot(in, table, target)) : reader.readRoot(in, table, target);
        } catch (RuntimeException | Error e) {

            if (in.getInputStream() == null) {
                in.setPosition(start + length);
            }
            throw Unshippable.failed("rebuilt", e);
        }
    }
}
