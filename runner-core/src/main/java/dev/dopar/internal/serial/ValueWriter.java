package dev.dopar.internal.serial;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.LambdaForm;
import dev.dopar.internal.code.Loaders;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Encodes a batch of values. Each stands alone, so that a reader can skip one or fail on one; they share only the
 * table of types at the end. Not thread-safe.
 */
public final class ValueWriter {
    /** The most that one input or result may take. */
    public static final int MAX_VALUE_BYTES = 1 << 30;

    private final Loaders loaders;
    private final Sink out;
    private final long limit;
    private final TypeTable table = new TypeTable();
    private @Nullable FaithfulKryo kryo;

    public ValueWriter(Loaders loaders, long limit) {
        this(loaders, limit, new Sink());
    }

    ValueWriter(Loaders loaders, long limit, Sink out) {
        this.loaders = loaders;
        this.limit = limit;
        this.out = out;
    }

    /** Appends a value, or throws {@link Unshippable} and leaves the batch as it was. */
    public void write(@Nullable Object value) {
        if (writePrimitive(value)) {
            return;
        }
        long start = out.total();
        out.allow(limit);
        try {
            writeObject(requireNonNull(value));
            out.expect(0);
        } catch (RuntimeException | Error e) {
            out.rewind(start);
            throw Unshippable.failed("encoded", e);
        } finally {
            out.allowAny();
        }
    }

    /** Appends a number of the caller's own, for {@link ValueReader#readNumber}. */
    public void writeNumber(long number) {
        out.writeVarLong(number, false);
    }

    public int size() {
        return out.position();
    }

    /** Drops what was written after {@link #size()} was {@code size}. */
    public void truncate(int size) {
        out.rewind(size);
    }

    /** Each {@link Class} and {@link LambdaForm} in the batch so far, in order of appearance. */
    public List<Object> types() {
        return table.types();
    }

    /** Ends the batch and starts another. */
    public byte[] finish() {
        writeTable();
        byte[] bytes = out.toBytes();
        discard();
        return bytes;
    }

    public void discard() {
        out.clear();
        table.clear();
    }

    Set<Class<?>> identityKeys() {
        return table.identityKeys;
    }

    void writeTable() {
        long start = out.total();
        table.write(out, loaders);
        out.writeInt((int) (out.total() - start));
    }

    FaithfulKryo kryo() {
        if (kryo == null) {
            kryo = new FaithfulKryo(loaders);
        }
        return kryo;
    }

    private boolean writePrimitive(@Nullable Object value) {
        if (value instanceof Long number) {
            out.writeByte(Tag.LONG);
            out.writeVarLong(number, false);
        } else if (value instanceof Integer number) {
            out.writeByte(Tag.INT);
            out.writeVarInt(number, false);
        } else if (value instanceof Double number) {
            out.writeByte(Tag.DOUBLE);
            out.writeLong(Double.doubleToRawLongBits(number));
        } else if (value instanceof Boolean flag) {
            out.writeByte(flag ? Tag.TRUE : Tag.FALSE);
        } else if (value == null) {
            out.writeByte(Tag.NULL);
        } else {
            return false;
        }
        return true;
    }

    private void writeObject(Object value) {
        if (value instanceof String text) {
            out.expect(text.length());
            out.writeByte(Tag.STRING);
            out.writeString(text);
        } else if (!LambdaForm.describes(value.getClass()) || !writeSimpleLambda(value)) {
            long start = out.total();
            try {
                writeGraph(value, Tag.GRAPH);
            } catch (DeepStack.Needed e) {
                out.rewind(start);
                DeepStack.call(() -> {
                    writeGraph(value, Tag.DEEP_GRAPH);
                    return value;
                });
            }
        }
    }

    private boolean writeSimpleLambda(Object lambda) {
        Object[] captured = LambdaForm.captured(lambda);
        for (Object value : captured) {
            if (!isSimple(value)) {
                return false;
            }
        }
        out.writeByte(Tag.LAMBDA);
        out.writeVarInt(table.positionOf(LambdaForm.of(lambda)), true);
        out.writeByte(captured.length);
        for (Object value : captured) {
            if (!writePrimitive(value)) {
                writeObject(value);
            }
        }
        return true;
    }

    /** Whether a value is one of the immutable ones that have a {@link Tag}. */
    public static boolean isSimple(@Nullable Object value) {
        return value == null
                || value instanceof Integer
                || value instanceof Long
                || value instanceof Double
                || value instanceof Boolean
                || value instanceof String;
    }

    private void writeGraph(Object value, byte tag) {

        out.writeByte(tag);
        long lengthAt = out.total();
        out.writeInt(0);
        try {
            kryo().writeRoot(out, table, value, tag == Tag.DEEP_GRAPH);
        } catch (RuntimeException | Error e) {
            kryo().abandon();
            throw e;
        }
        out.patch(lengthAt, (int) (out.total() - lengthAt - Integer.BYTES));
    }
}
