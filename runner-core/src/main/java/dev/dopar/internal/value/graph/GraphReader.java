package dev.dopar.internal.value.graph;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ByteInput;
import dev.dopar.internal.value.codec.Codec;
import dev.dopar.internal.value.codec.DecodedObjects;
import dev.dopar.internal.value.codec.Decoder;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.codec.ValueType;
import dev.dopar.internal.value.compare.FinalParts;
import dev.dopar.internal.value.compare.ValueDifference;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.BitSet;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads what a {@link GraphWriter} wrote. */
final class GraphReader extends Decoder {
    private final ClassLoaderIds loaders;
    private final SharedObjects shared;
    private final DecodedObjects objects = new DecodedObjects();

    /** The objects that are twins of this end's own, and so will not be swapped again. */
    private final BitSet settled = new BitSet();

    private ByteInput in = new ByteInput(new byte[0]);
    private TypeTable.Entry[] table = {};
    private @Nullable Object target;

    /** The lowest number of a copy that the known object being read has referred back to. */
    private int lowestReferred;

    private int mismatches;

    GraphReader(ClassLoaderIds loaders, SharedObjects shared) {
        this.loaders = loaders;
        this.shared = shared;
    }

    /** Its objects stay in {@link #objects()} until the next. {@code into} is filled in place, if it can be. */
    @Nullable
    Object readRoot(ByteInput source, TypeTable.Entry[] types, @Nullable Object into) {
        reset();
        in = source;
        table = types;
        target = into;
        Object value = part();
        objects.repairFrom(0);
        return value;
    }

    void reset() {
        objects.reset();
        settled.clear();
    }

    @Override
    public ByteInput in() {
        return in;
    }

    @Override
    public ClassLoaderIds loaders() {
        return loaders;
    }

    @Override
    public DecodedObjects objects() {
        return objects;
    }

    @Override
    public LambdaDescriptor lambda() {
        return (LambdaDescriptor) table[in.readVarInt(true)].resolve(loaders);
    }

    @Override
    public @Nullable Object target(Class<?> type) {
        return target != null && objects.currentId() == 0 && target.getClass() == type ? target : null;
    }

    @Override
    public @Nullable Object part() {
        int classId = in.readVarInt(true);
        if (classId == 0 || classId == ValueTag.ABSENT) {
            return classId == 0 ? null : ABSENT;
        }
        TypeTable.Entry entry = classId < BuiltinType.RESERVED_IDS ? null : table[classId - BuiltinType.RESERVED_IDS];
        ValueType kind = entry == null ? ValueType.of(BuiltinType.withId(classId)) : null;
        if (kind != null && !kind.isNumbered()) {
            return decode(kind.codec, kind.type);
        }
        int tag = in.readVarInt(true);
        if (tag >= ValueTag.EARLIER) {
            return earlier(tag - ValueTag.EARLIER);
        }
        Class<?> type = kind == null ? (Class<?>) requireNonNull(entry).resolve(loaders) : kind.type;
        Codec codec = kind == null ? requireNonNull(entry).codec() : kind.codec;
        if (tag == ValueTag.KNOWN) {
            return known(codec, type);
        }
        int id = objects.begin();
        Object value = decode(codec, type);
        objects.set(id, value);
        return value;
    }

    private Object earlier(int id) {
        Object object = objects.refer(id);
        if (id < lowestReferred && !settled.get(id) && !ValueType.of(object.getClass()).isPlainValue) {
            lowestReferred = id;
        }
        return object;
    }

    private @Nullable Object known(Codec codec, Class<?> type) {
        int place = in.readByte();
        boolean hasContent = place >= ValueTag.WITH_CONTENT;
        Object twin = place % ValueTag.WITH_CONTENT == ValueTag.CONSTANT ? constant(hasContent) : sharedObject();
        int id = objects.begin();
        if (!hasContent) {
            if (twin == null) {
                throw new UnsendableException("refers to an object that this process does not have", "", null);
            }
            objects.set(id, twin);
            settled.set(id);
            return twin;
        }
        int outerLowest = lowestReferred;
        int repairs = objects.pendingRepairs();
        int earlierMismatches = mismatches;
        lowestReferred = Integer.MAX_VALUE;
        Object copy = decode(codec, type);
        objects.set(id, copy);
        // If it refers to a copy outside it, the two stay together, unless an object around both is swapped.
        boolean standsAlone = lowestReferred >= id;
        lowestReferred = Math.min(outerLowest, lowestReferred);
        if (twin == null || !standsAlone || mismatches != earlierMismatches) {
            return copy;
        }
        objects.repairFrom(repairs);
        Map<Object, Object> twins = ValueDifference.twinsIfSame(copy, twin);
        if (twins == null) {
            mismatches++;
            return copy;
        }
        for (int i = id; i <= objects.currentId(); i = settled.nextClearBit(i + 1)) {
            objects.set(i, twins.getOrDefault(objects.peek(i), objects.peek(i)));
        }
        settled.set(id, objects.currentId() + 1);
        objects.set(id, twin);
        return twin;
    }

    private @Nullable Object sharedObject() {
        int key = in.readInt();
        int position = in.readVarInt(true);
        in.readVarLong(true);
        return shared.find(key, position);
    }

    private @Nullable Object constant(boolean optional) {
        TypeTable.Entry entry = table[in.readVarInt(true)];
        int[] steps = new int[in.readVarInt(true)];
        for (int i = 0; i < steps.length; i++) {
            steps[i] = in.readVarInt(true);
        }
        try {
            Object value = ((Field) entry.resolve(loaders)).get(null);
            for (int step : steps) {
                value = FinalParts.of(requireNonNull(value)).get(step);
            }
            return value;
        } catch (IllegalAccessException | RuntimeException | LinkageError e) {
            if (optional) {
                return null;
            }
            throw UnsendableException.failed("rebuilt from the constant " + entry, e);
        }
    }

    private @Nullable Object decode(Codec codec, Class<?> type) {
        try {
            return codec.decode(this, type);
        } catch (ReflectiveOperationException | IOException e) {
            throw UnsendableException.failed("rebuilt as " + Text.type(type), e);
        }
    }
}
