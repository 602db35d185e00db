package dev.dopar.internal.value.graph;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.bytecode.MockDetector;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.codec.Codec;
import dev.dopar.internal.value.codec.Encoder;
import dev.dopar.internal.value.codec.FrameworkRefusals;
import dev.dopar.internal.value.codec.LargeStackThread;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.codec.ValueType;
import dev.dopar.internal.value.compare.ConstantIndex;
import java.io.IOException;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Encodes the object graph of one value at a time, preserving shared references and cycles.
 *
 * <p>A constant, or one of the job's {@link SharedObjects}, is written with its location, so that the receiver can use
 * its own counterpart. {@link SharedReferences} says when the content follows too.
 */
final class GraphWriter extends Encoder {
    /** What this writer knows of one class. */
    private static final class ClassState {
        final ValueType valueType;
        final ConstantIndex.OfClass constants;
        List<SharedObjects.Index> shared = List.of();
        int sharedAsOf;

        ClassState(ValueType valueType, ConstantIndex.OfClass constants) {
            this.valueType = valueType;
            this.constants = constants;
        }
    }

    /** The writer's state at some moment, to {@link #rewind} to. */
    private record Mark(long bytes, TypeTable.Mark types, int objects, int depth) {}

    final EncodedObjects written = new EncodedObjects();

    /** If not null, records which part takes most of a value's size. */
    @Nullable
    EncodedSize measurement;

    final SharedReferences references;

    private final ClassLoaderIds loaders;
    private final ByteOutput out;
    private final TypeTable table;
    private final SharedObjects shared;
    private final ValueWriter.Purpose purpose;
    private final Map<Class<?>, ClassState> classes = new IdentityHashMap<>();
    private final Map<Object, UnsendableException> refused = new IdentityHashMap<>(0);
    private final ConstantIndex constants = new ConstantIndex(new LateConstants());

    private int sharedAsOf;
    private boolean foundLate;
    private boolean onLargeStack;
    private int depth;
    private int attempts;

    /** While the content of a shared object is on trial, the most objects that may have been written, or else 0. */
    private int smallUpTo;

    GraphWriter(
            ClassLoaderIds loaders,
            ByteOutput out,
            TypeTable table,
            SharedObjects shared,
            ValueWriter.Purpose purpose) {
        this.loaders = loaders;
        this.out = out;
        this.table = table;
        this.shared = shared;
        this.purpose = purpose;
        this.references = new SharedReferences(
                loaders, shared, purpose == ValueWriter.Purpose.INPUTS || purpose == ValueWriter.Purpose.RESULTS);
    }

    /** Writes a value. Its objects stay in {@link #written} until the next call. */
    void writeRoot(Object value, boolean deep) {
        written.clear();
        takeInSharedConstants();
        if (table.isEmpty()) {
            constants.refresh();
        }
        onLargeStack = deep;
        long start = out.total();
        TypeTable.Mark types = table.mark();
        try {
            while (!writeOnce(value)) {
                out.rewind(start);
                table.rewind(types);
                written.clear();
            }
        } catch (RuntimeException | Error e) {
            table.rewind(types);
            written.clear();
            throw e;
        } finally {
            if (!refused.isEmpty()) {
                refused.clear();
            }
        }
    }

    /** Returns whether the receiver has a counterpart of this string, as a constant or a shared object. */
    boolean hasCounterpart(String text) {
        takeInSharedConstants();
        ClassState state = stateOf(String.class);
        return state.constants.find(text) != null || sharedIndexOf(state, text) != null;
    }

    @Override
    public ByteOutput out() {
        return out;
    }

    @Override
    public void part(@Nullable Object part, Codec names, Object owner, int position) {
        if (part == null) {
            out.writeByte(0);
            return;
        }
        LargeStackThread.check(++depth, onLargeStack);
        int losses = table.losses.size();
        long start = measurement == null ? 0 : measurement.enter(out);
        try {
            write(part);
        } catch (LargeStackThread.Needed | SharedReferences.TooLarge e) {
            throw e;
        } catch (RuntimeException | LinkageError e) {
            UnsendableException problem = UnsendableException.failed("encoded", e);
            if (measurement != null) {
                measurement.leave(0);
            }
            if (attempts > 0 && !lenient && !problem.callsForSerialForm()) {
                refused.put(part, problem);
            }
            throw problem.via(names.nameOf(owner, position, part), part);
        }
        if (--depth == 0 && table.losses.size() > losses && owner.getClass().isHidden()) {
            String variable = names.nameOf(owner, position, part);
            table.losses
                    .subList(losses, table.losses.size())
                    .replaceAll(loss -> variable.isEmpty() ? loss : loss.in(variable));
        }
        if (measurement != null && measurement.leave(out.total() - start)) {
            measurement.label(names.nameOf(owner, position, part));
        }
    }

    @Override
    public void absent() {
        out.writeByte(ValueTag.ABSENT);
    }

    @Override
    public void lambda(LambdaDescriptor descriptor) {
        out.writeVarInt(table.positionOf(descriptor), true);
    }

    @Override
    public int loaderOf(Class<?> type) {
        return loaders.idOf(type.getClassLoader());
    }

    @Override
    public @Nullable UnsendableException attempt(Runnable writes) {
        Mark start = mark();
        attempts++;
        try {
            writes.run();
            return null;
        } catch (UnsendableException e) {
            rewind(start);
            return e;
        } finally {
            attempts--;
        }
    }

    @Override
    public boolean isRefused(Object part) {
        if (BuiltinType.isSimple(part)) {
            return false;
        }
        try {
            ClassState state = stateOf(part.getClass());
            return (state.valueType.codec.refusal() != null && state.constants.find(part) == null)
                    || (!refused.isEmpty() && refused.containsKey(part));
        } catch (RuntimeException | LinkageError e) {
            return true;
        }
    }

    @Override
    public List<LostState> losses() {
        return table.losses;
    }

    private Mark mark() {
        return new Mark(out.total(), table.mark(), written.size(), depth);
    }

    private void rewind(Mark mark) {
        out.rewind(mark.bytes);
        table.rewind(mark.types);
        written.truncate(mark.objects);
        depth = mark.depth;
    }

    /** Writes the value. Returns false if an object proved to be a constant only after it was written or refused. */
    private boolean writeOnce(Object value) {
        foundLate = false;
        depth = 0;
        smallUpTo = 0;
        references.beginValue();
        if (measurement != null) {
            measurement.restart();
        }
        try {
            write(value);
        } catch (UnsendableException e) {
            if (!foundLate) {
                throw e;
            }
        }
        if (foundLate) {
            refused.clear();
        }
        return !foundLate;
    }

    private void write(Object value) {
        ClassState state = stateOf(value.getClass());
        ValueType valueType = state.valueType;
        if (!valueType.isNumbered()) {
            writeClass(valueType);
            encode(valueType, value);
            return;
        }
        int earlier = written.idOf(value);
        if (earlier >= 0) {
            out.writeVarInt(BuiltinType.OBJECT.id(), true);
            out.writeVarInt(ValueTag.EARLIER + earlier, true);
            return;
        }
        if (valueType.builtin == BuiltinType.OBJECT && state.constants.find(value) == null) {
            // A bare Object is most likely a marker constant, whose class a task may have just initialized.
            constants.refresh();
        }
        ConstantIndex.Constant constant =
                valueType.isPlainValue && !(value instanceof String) ? null : state.constants.find(value);
        written.add(value);
        boolean goesByName = constant != null
                && ((constant.byName && !shared.sends(constant.field))
                        || purpose == ValueWriter.Purpose.RECORDED_RESULTS);
        if (goesByName || mayNeedLocation(valueType, value) || !writeIfShared(state, value)) {
            writeUnshared(constant, valueType, value);
        }
    }

    private void writeUnshared(ConstantIndex.@Nullable Constant constant, ValueType valueType, Object value) {
        if (constant == null) {
            writeNew(valueType, value);
        } else if (!purpose.outlivesJob() || !shared.sends(constant.field)) {
            writeConstant(constant, valueType, value);
        } else if (purpose == ValueWriter.Purpose.FINAL_STATIC && written.size() == 1) {
            writeNew(valueType, value);
        } else if (attempt(() -> writeNew(valueType, value)) == null) {
            // That field is sent too, and refers to this copy.
            table.positionOf(constant.field, true);
        } else {
            writeLocation(null, constant, List.of());
        }
    }

    private void writeNew(ValueType valueType, Object value) {
        UnsendableException known = attempts == 0 || refused.isEmpty() || isSalvaging() ? null : refused.get(value);
        if (known != null) {
            throw known;
        } else if (MockDetector.areInUse() && !valueType.isPlainValue && MockDetector.isMock(value)) {
            throw FrameworkRefusals.ofMock();
        } else if (attempts > 0 && valueType.builtin == null && isGenerated(valueType.type)) {
            throw new UnsendableException("was generated at run time", "Copy the data to a plain class.", null);
        }
        long start = out.total();
        try {
            writeClass(valueType);
            out.writeByte(ValueTag.NEW);
            encode(valueType, value);
        } catch (UnsendableException e) {
            ConstantIndex.Location inside =
                    e.depth() == 0 && mayNeedLocation(valueType, value) ? constants.search(value) : null;
            if (inside == null || (purpose == ValueWriter.Purpose.FINAL_STATIC && written.size() == 1)) {
                throw e;
            }
            out.rewind(start);
            writeLocation(null, inside.root(), inside.steps());
        }
    }

    /** Returns whether the value is a lambda that may be unreadable, but might be located inside a constant. */
    private static boolean mayNeedLocation(ValueType valueType, Object value) {
        return valueType.builtin == BuiltinType.JDK_LAMBDA
                || (valueType.builtin == BuiltinType.LAMBDA && LambdaDescriptor.find(value) == null);
    }

    private void writeConstant(ConstantIndex.Constant constant, ValueType valueType, Object value) {
        Runnable withContent = () -> {
            int losses = table.losses.size();
            writeLocation(valueType, constant, List.of());
            encode(valueType, value);
            if (table.losses.size() > losses) {
                throw new UnsendableException("would arrive without some of its state", "", null);
            }
        };
        if (constant.byName && !valueType.isPlainValue) {
            writeLocation(null, constant, List.of());
        } else if (smallUpTo == 0
                && serialProxyOwner != null
                && ClassOrigin.areInOneJar(serialProxyOwner, valueType.type)) {
            Runnable orByName = () -> {
                if (attempt(withContent) != null) {
                    writeLocation(null, constant, List.of());
                }
            };
            if (!writeIfSmall(orByName)) {
                throw UnsendableException.libraryConstant();
            }
        } else if (attempt(withContent) != null) {
            writeLocation(null, constant, List.of());
        }
    }

    /** Writes a location in a constant. {@code content} is the type of the content that follows, or null for none. */
    private void writeLocation(@Nullable ValueType content, ConstantIndex.Constant constant, List<Integer> steps) {
        writeKnown(content, ValueTag.CONSTANT);
        out.writeVarInt(table.positionOf(constant.field, content == null), true);
        out.writeVarInt(steps.size(), true);
        for (int step : steps) {
            out.writeVarInt(step, true);
        }
    }

    private boolean writeIfShared(ClassState state, Object value) {
        if (smallUpTo > 0 && written.size() > smallUpTo) {
            throw new SharedReferences.TooLarge();
        }
        SharedObjects.Index index = sharedIndexOf(state, value);
        if (index != null) {
            writeShared(index.value(), index.positions().get(value, -1), state.valueType, value);
            return true;
        } else if (smallUpTo > 0 && SharedReferences.isBulky(value)) {
            throw new SharedReferences.TooLarge();
        }
        // A constant keeps its name, which holds even where the input is not at hand.
        int position = state.valueType.isPlainValue || state.constants.find(value) != null
                ? -1
                : shared.input().positionOf(value);
        if (position >= 0) {
            writeSharedLocation(null, position, state.valueType, value);
        }
        return position >= 0;
    }

    private void writeShared(SharedObjects.Value holder, int position, ValueType valueType, Object value) {
        // While a closure is being packed, no code of the user's runs that could change what it holds.
        boolean isPacked = purpose == ValueWriter.Purpose.OF_JOB || purpose.outlivesJob();
        if (isPacked && holder.lifetime() != SharedObjects.Lifetime.CLUSTER) {
            writeSharedLocation(holder, position, null, value);
        } else if (valueType.isPlainValue || purpose == ValueWriter.Purpose.RECORDED_RESULTS) {
            writeSharedLocation(holder, position, valueType, value);
        } else if (references.isLarge(value) || !writeIfSmall(holder, position, valueType, value)) {
            writeSharedLocation(holder, position, references.needsContent(value) ? valueType : null, value);
        }
    }

    private boolean writeIfSmall(SharedObjects.Value holder, int position, ValueType valueType, Object value) {
        boolean isSmall = writeIfSmall(() -> writeSharedLocation(holder, position, valueType, value));
        if (!isSmall) {
            references.noteLarge(value);
        }
        return isSmall;
    }

    /** Runs {@code writes}, but undoes them and returns false if they write many objects or fail. */
    private boolean writeIfSmall(Runnable writes) {
        if (smallUpTo > 0) {
            writes.run();
            return true;
        }
        Mark start = mark();
        smallUpTo = written.size() + SharedReferences.SMALL_OBJECTS;
        try {
            writes.run();
            return true;
        } catch (SharedReferences.TooLarge | UnsendableException e) {
            // An object that cannot be sent may still be referred to.
            rewind(start);
            return false;
        } finally {
            smallUpTo = 0;
        }
    }

    /** Writes a location in a shared value or, for null, in the input. The value's {@code content} may follow. */
    private void writeSharedLocation(
            SharedObjects.@Nullable Value holder, int position, @Nullable ValueType content, Object value) {
        writeKnown(content, ValueTag.SHARED);
        out.writeInt(holder == null ? ValueTag.INPUT : ValueTag.keyOfName(table.positionOfName(holder.name())));
        out.writeVarInt(position, true);
        // The id makes a static field's bytes change when a value that it shares objects with is sent again.
        out.writeVarLong(holder != null && purpose.outlivesJob() ? holder.blob().id() : 0, true);
        if (content != null) {
            encode(content, value);
        }
    }

    private SharedObjects.@Nullable Index sharedIndexOf(ClassState state, Object value) {
        if (state.sharedAsOf != shared.changes()) {
            state.sharedAsOf = shared.changes();
            boolean matters = !state.valueType.isPlainValue
                    || (purpose == ValueWriter.Purpose.INPUTS
                            && shared.includesPlainValues()
                            && !(value instanceof Enum));
            state.shared = matters && purpose != ValueWriter.Purpose.CALL_RESULTS
                    ? shared.indexesOf(value.getClass(), purpose.outlivesJob())
                    : List.of();
        }
        for (int i = 0; i < state.shared.size(); i++) {
            if (state.shared.get(i).positions().containsKey(value)) {
                return state.shared.get(i);
            }
        }
        return null;
    }

    private void writeKnown(@Nullable ValueType content, int location) {
        writeClass(content == null ? ValueType.of(BuiltinType.OBJECT) : content);
        out.writeByte(ValueTag.KNOWN);
        out.writeByte(location + (content == null ? 0 : ValueTag.WITH_CONTENT));
    }

    private void writeClass(ValueType valueType) {
        BuiltinType builtin = valueType.builtin;
        out.writeVarInt(
                builtin == null ? BuiltinType.RESERVED_IDS + table.positionOf(valueType.type) : builtin.id(), true);
    }

    private void encode(ValueType valueType, Object value) {
        try {
            valueType.codec.encode(this, value);
        } catch (ReflectiveOperationException | IOException e) {
            throw UnsendableException.failed("encoded", e);
        }
    }

    private ClassState stateOf(Class<?> type) {
        ClassState state = classes.get(type);
        if (state == null) {
            state = new ClassState(ValueType.of(type), constants.of(type));
            classes.put(type, state);
        }
        return state;
    }

    private void takeInSharedConstants() {
        if (sharedAsOf != shared.changes()) {
            sharedAsOf = shared.changes();
            for (ConstantIndex.Constant constant : shared.constants()) {
                constants.add(constant);
            }
        }
    }

    /** Returns whether the receiver would fail to load the class, by when it is too late to leave the part out. */
    private static boolean isGenerated(Class<?> type) {
        return !type.isArray() && !ClassOrigin.isJdk(type) && !ClassOrigin.hasClassFile(type);
    }

    private final class LateConstants implements Consumer<Object> {
        @Override
        public void accept(Object constant) {
            foundLate |= !(constant instanceof String) && (written.idOf(constant) > 0 || refused.containsKey(constant));
        }
    }
}
