package dev.dopar.internal.value.graph;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.codec.LargeStackThread;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Encodes a batch of values, such as a chunk's inputs. Each value stands alone, so that a reader can skip one or fail
 * on one. They share only the {@link TypeTable} at the end. Not thread-safe.
 */
public final class ValueWriter {
    /** The size limit for one encoded input or result. */
    public static final int MAX_VALUE_BYTES = 1 << 30;

    /** The role of the values in their job, which decides how they refer to its {@link SharedObjects}. */
    public enum Purpose {
        INPUTS,
        RESULTS,
        /** Results that must be readable without the job, as in a checkpoint. */
        RECORDED_RESULTS,
        /** The results of calls, which share only constants with the program. */
        CALL_RESULTS,
        /** A task, or an export of one job. */
        OF_JOB,
        /** A static field's value or a cluster export, which a worker keeps between jobs. */
        OUTLIVES_JOB,
        /** The value of a static final field, which is kept likewise but is itself a constant. */
        FINAL_STATIC;

        boolean outlivesJob() {
            return this == OUTLIVES_JOB || this == FINAL_STATIC;
        }
    }

    /** A value or a number of the caller's own, and where it starts. */
    private record Written(long start, @Nullable Object value, boolean isNumber) {}

    private final ClassLoaderIds loaders;
    private final SharedObjects shared;
    private final Purpose purpose;
    private final ByteOutput out;
    private final long limit;
    private final TypeTable table = new TypeTable();
    private @Nullable GraphWriter graphs;

    /** What has been written since the first value whose shared objects have not been checked, in order. */
    private final List<Written> unsettled = new ArrayList<>(0);

    private boolean wroteGraph;

    public ValueWriter(ClassLoaderIds loaders, long limit) {
        this(loaders, limit, new SharedObjects(), Purpose.OF_JOB);
    }

    public ValueWriter(ClassLoaderIds loaders, long limit, SharedObjects shared, Purpose purpose) {
        this(loaders, limit, shared, purpose, new ByteOutput());
    }

    ValueWriter(ClassLoaderIds loaders, long limit, SharedObjects shared, Purpose purpose, ByteOutput out) {
        this.shared = shared;
        this.purpose = purpose;
        this.loaders = loaders;
        this.limit = limit;
        this.out = out;
    }

    /** Appends a value, or throws {@link UnsendableException} and leaves the batch as it was. */
    public void write(@Nullable Object value) {
        long start = out.total();
        wroteGraph = false;
        if (!writePrimitive(value)) {
            writeWithinLimit(requireNonNull(value), start);
        }
        if (owesCheck()) {
            unsettled.add(new Written(start, value, false));
        }
    }

    private void writeWithinLimit(Object value, long start) {
        out.allow(limit);
        try {
            writeObject(value);
            out.expect(0);
        } catch (RuntimeException | Error e) {
            out.rewind(start);
            throw UnsendableException.failed("encoded", e);
        } finally {
            out.allowAny();
        }
    }

    /** Returns whether the batch refers to large shared objects that {@link #settle} has yet to check. */
    public boolean owesCheck() {
        return graphs != null && graphs.references.owesCheck();
    }

    /**
     * Checks that the large shared objects that the batch refers to are unchanged, once for all of its values. If one has
     * changed, writes those values again with its content, and returns false.
     */
    public boolean settle() {
        if (graphs == null || graphs.references.checkOwed() || unsettled.isEmpty()) {
            unsettled.clear();
            return true;
        }
        List<Written> again = new ArrayList<>(unsettled);
        unsettled.clear();
        out.rewind(again.get(0).start);
        for (Written written : again) {
            if (written.isNumber) {
                writeNumber((Long) requireNonNull(written.value));
            } else {
                write(written.value);
            }
        }
        return false;
    }

    /** Appends a number of the caller's own, for {@link ValueReader#readNumber}. */
    public void writeNumber(long number) {
        if (owesCheck()) {
            unsettled.add(new Written(out.total(), number, true));
        }
        out.writeVarLong(number, false);
    }

    public int size() {
        return out.position();
    }

    /** Drops what was written after {@link #size()} was {@code size}. */
    public void truncate(int size) {
        out.rewind(size);
        while (!unsettled.isEmpty() && unsettled.get(unsettled.size() - 1).start >= size) {
            unsettled.remove(unsettled.size() - 1);
        }
    }

    /** Returns each {@link Class}, {@link LambdaDescriptor} and needed constant's {@link Field} in the batch so far. */
    public List<Object> types() {
        return table.types();
    }

    /** Returns the bytes of the batch, and starts a new one. */
    public byte[] finish() {
        settle();
        writeTable();
        byte[] bytes = out.toBytes();
        discard();
        return bytes;
    }

    public void discard() {
        out.clear();
        table.clear();
        if (graphs != null) {
            graphs.written.clear();
            graphs.references.forgetOwed();
            unsettled.clear();
        }
    }

    /** Returns the state that the batch's copies will lack. */
    public List<LostState> losses() {
        return table.losses;
    }

    /** Returns the objects of the value that was written last, and forgets them. */
    public ObjectTable takeObjects() {
        return graphs == null || !wroteGraph ? ObjectTable.EMPTY : graphs.written.take();
    }

    /** Returns how many objects the value that was written last has. */
    public int objectCount() {
        return graphs == null || !wroteGraph ? 0 : graphs.written.size();
    }

    void writeTable() {
        long start = out.total();
        table.write(out, loaders, purpose == Purpose.RECORDED_RESULTS);
        out.writeInt((int) (out.total() - start));
    }

    GraphWriter graphs() {
        if (graphs == null) {
            graphs = new GraphWriter(loaders, out, table, shared, purpose);
        }
        return graphs;
    }

    private boolean writePrimitive(@Nullable Object value) {
        if (value instanceof Long number) {
            out.writeByte(ValueTag.LONG);
            out.writeVarLong(number, false);
        } else if (value instanceof Integer number) {
            out.writeByte(ValueTag.INT);
            out.writeVarInt(number, false);
        } else if (value instanceof Double number) {
            out.writeByte(ValueTag.DOUBLE);
            out.writeLong(Double.doubleToRawLongBits(number));
        } else if (value instanceof Boolean flag) {
            out.writeByte(flag ? ValueTag.TRUE : ValueTag.FALSE);
        } else if (value == null) {
            out.writeByte(ValueTag.NULL);
        } else {
            return false;
        }
        return true;
    }

    private void writeObject(Object value) {
        if (value instanceof String text
                && !(shared.mayHoldText() && !purpose.outlivesJob() && graphs().hasCounterpart(text))) {
            writeText(text);
        } else if (!LambdaDescriptor.isNonJdkLambda(value.getClass()) || !writeSimpleLambda(value)) {
            long start = out.total();
            try {
                writeGraph(value, ValueTag.GRAPH);
            } catch (LargeStackThread.Needed e) {
                out.rewind(start);
                LargeStackThread.call(() -> {
                    writeGraph(value, ValueTag.DEEP_GRAPH);
                    return value;
                });
            }
        }
    }

    private void writeText(String text) {
        out.expect(text.length());
        out.writeByte(ValueTag.STRING);
        out.writeString(text);
    }

    /** Writes a serializable lambda with simple captures, or returns false. Any other lambda may be a constant. */
    private boolean writeSimpleLambda(Object lambda) {
        if (!(lambda instanceof Serializable)) {
            return false;
        }
        Object[] captured = LambdaDescriptor.captured(lambda);
        for (Object value : captured) {
            if (!BuiltinType.isSimple(value)) {
                return false;
            }
        }
        out.writeByte(ValueTag.LAMBDA);
        out.writeVarInt(table.positionOf(LambdaDescriptor.of(lambda)), true);
        out.writeByte(captured.length);
        for (Object value : captured) {
            if (!writePrimitive(value)) {
                writeText((String) value);
            }
        }
        return true;
    }

    private void writeGraph(Object value, byte tag) {

        out.writeByte(tag);
        long lengthAt = out.total();
        out.writeInt(0);
        wroteGraph = true;
        graphs().writeRoot(value, tag == ValueTag.DEEP_GRAPH);
        out.patch(lengthAt, (int) (out.total() - lengthAt - Integer.BYTES));
    }
}
