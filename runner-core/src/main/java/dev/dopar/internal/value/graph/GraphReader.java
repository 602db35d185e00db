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
import dev.dopar.internal.value.compare.ConstantIndex;
import dev.dopar.internal.value.compare.FinalParts;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decodes an object graph that a {@link GraphWriter} wrote. Where this process has a counterpart of an object with the
 * same content, such as a constant, it uses the counterpart in place of the copy.
 */
final class GraphReader extends Decoder {
    private final ClassLoaderIds loaders;
    private final SharedObjects shared;
    private final DecodedObjects objects = new DecodedObjects();

    /** The ids of the objects that have been replaced by their counterparts, and so will not be swapped again. */
    private final BitSet settled = new BitSet();

    /** Each object that came with a location, as it was decoded or replaced, with this process's object there. */
    private final Map<Object, Object> located = new IdentityHashMap<>(0);

    private ByteInput in = new ByteInput(new byte[0]);
    private TypeTable.Entry[] table = {};

    /** The lowest id of a copy that the object being read by {@link #readWithLocation} has referred back to. */
    private int lowestReferred;

    private int mismatches;

    GraphReader(ClassLoaderIds loaders, SharedObjects shared) {
        this.loaders = loaders;
        this.shared = shared;
    }

    /** Reads a value. {@link #objects()} is valid until the next call. */
    @Nullable
    Object readRoot(ByteInput source, TypeTable.Entry[] types) {
        reset();
        in = source;
        table = types;

        Object value = part();
        objects.repairFrom(0);
        return value;
    }

    void reset() {
        objects.reset();
        settled.clear();
        if (!located.isEmpty()) {
            located.clear();
        }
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
    public boolean holdsSame(@Nullable Object one, @Nullable Object other) {
        return one == other || new CopyComparison(loaders, Map.of(), original -> false, false).areSame(one, other);
    }

    /** Maps each object of the decoded value of a static field to its counterpart in {@code own}; null if the two differ. */
    @Nullable
    Map<Object, Object> counterpartsInField(
            @Nullable Object copy, @Nullable Object own, long blob, List<Object> types) {
        ConstantIndex constants = new ConstantIndex(found -> {});

        return counterpartsIfSame(copy, own, true, original -> {
            ConstantIndex.Constant constant = constants.of(original.getClass()).find(original);
            // A constant that the table names is sent later, and points into this value.
            return located.containsKey(original)
                    || (constant != null && !types.contains(constant.field))
                    || shared.holdsOutside(blob, original);
        });
    }

    private @Nullable Map<Object, Object> counterpartsIfSame(
            @Nullable Object copy, @Nullable Object own, boolean inOrder, Predicate<Object> needsLocation) {
        CopyComparison comparison = new CopyComparison(loaders, located, needsLocation, inOrder);
        return comparison.areSame(copy, own) ? comparison.counterparts : null;
    }

    @Override
    public @Nullable Object part() {
        int classId = in.readVarInt(true);
        if (classId == 0 || classId == ValueTag.ABSENT) {
            return classId == 0 ? null : ABSENT;
        }
        TypeTable.Entry entry = classId < BuiltinType.RESERVED_IDS ? null : table[classId - BuiltinType.RESERVED_IDS];
        ValueType valueType = entry == null ? ValueType.of(BuiltinType.withId(classId)) : null;
        if (valueType != null && !valueType.isNumbered()) {
            return decode(valueType.codec, valueType.type);
        }
        int tag = in.readVarInt(true);
        if (tag >= ValueTag.EARLIER) {
            return readBackReference(tag - ValueTag.EARLIER);
        }
        Class<?> type = valueType == null ? (Class<?>) requireNonNull(entry).resolve(loaders) : valueType.type;
        Codec codec = valueType == null ? requireNonNull(entry).codec() : valueType.codec;
        if (tag == ValueTag.KNOWN) {
            return readWithLocation(codec, type);
        }
        int id = objects.begin();
        Object value = decode(codec, type);
        objects.set(id, value);
        return value;
    }

    private Object readBackReference(int id) {
        Object object = objects.refer(id);
        if (id < lowestReferred && !settled.get(id) && !ValueType.of(object.getClass()).isPlainValue) {
            lowestReferred = id;
        }
        return object;
    }

    /** Reads an object that was sent with its location, and returns its counterpart if that holds the same. */
    private @Nullable Object readWithLocation(Codec codec, Class<?> type) {
        int location = in.readByte();
        boolean hasContent = location >= ValueTag.WITH_CONTENT;
        boolean isConstant = location % ValueTag.WITH_CONTENT == ValueTag.CONSTANT;
        Object counterpart = isConstant ? constant(hasContent) : sharedObject();
        int id = objects.begin();
        if (!hasContent) {
            if (counterpart == null) {
                throw new UnsendableException("refers to an object that this process does not have", "", null);
            }
            objects.set(id, counterpart);
            settled.set(id);
            located.put(counterpart, counterpart);
            return counterpart;
        }
        int outerLowest = lowestReferred;
        int repairs = objects.pendingRepairs();
        int earlierMismatches = mismatches;
        lowestReferred = Integer.MAX_VALUE;
        Object copy = decode(codec, type);
        objects.set(id, copy);
        if (copy != null && counterpart != null) {
            located.put(copy, counterpart);
            located.put(counterpart, counterpart);
        }
        // An object that refers to a copy outside itself stays a copy, unless an object around both is swapped.
        boolean standsAlone = lowestReferred >= id;
        lowestReferred = Math.min(outerLowest, lowestReferred);
        if (counterpart == null || !standsAlone || mismatches != earlierMismatches) {
            return copy;
        }
        objects.repairFrom(repairs);
        // Each part of a shared object has a location, but the parts of a constant have none.
        Map<Object, Object> counterparts =
                counterpartsIfSame(copy, counterpart, false, original -> !isConstant || located.containsKey(original));
        if (counterparts == null) {
            mismatches++;
            return copy;
        }
        for (int i = id; i <= objects.currentId(); i = settled.nextClearBit(i + 1)) {
            objects.set(i, counterparts.getOrDefault(objects.peek(i), objects.peek(i)));
        }
        settled.set(id, objects.currentId() + 1);
        objects.set(id, counterpart);
        return counterpart;
    }

    private @Nullable Object sharedObject() {
        int key = in.readInt();
        int position = in.readVarInt(true);
        in.readVarLong(true);
        if (key == ValueTag.INPUT) {
            return shared.findInInput(position);
        }
        String name = key % 2 == 0 ? requireNonNull(table[ValueTag.positionOfName(key)].sharedName()) : "";
        if (loaders.isFromEarlierRun()) {
            String earlier = SharedObjects.bare(name);
            name = shared.nameFromEarlierRun(bare -> bare.equals(earlier) || (bare.hashCode() << 1 | 1) == key);
        }
        return shared.objectsOf(name).get(position);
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
