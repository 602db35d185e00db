package dev.dopar.internal.value.graph;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.value.codec.ClassLayout;
import dev.dopar.internal.value.codec.Codec;
import dev.dopar.internal.value.codec.Decoder;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.StoredNames;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.codec.ValueType;
import dev.dopar.internal.value.v1.V1Codecs;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The table at the end of a batch of values. It names each class, lambda, constant and shared value once, so that the values can
 * refer to them by position. It also lists the state that the copies lack.
 */
final class TypeTable {
    // The tags of entries. Tag 0 is a class in format version 1.
    private static final byte LAMBDA_OF_VERSION_1 = 1;
    private static final byte CLASS = 2;
    private static final byte LAMBDA = 3;
    private static final byte CONSTANT = 4;
    private static final byte SHARED_NAME = 5;

    /** The table's size at some moment, to {@link #rewind} to. */
    record Mark(int entries, int types, int losses) {}

    final List<LostState> losses = new ArrayList<>(0);
    private final List<Object> entries = new ArrayList<>();
    private final List<Object> types = new ArrayList<>();
    private final IdentityHashMap<Object, Integer> positions = new IdentityHashMap<>(4);
    private @Nullable Object lastEntry;
    private int lastPosition;

    /** Returns the position of a class or a {@link LambdaDescriptor}, adding it if it is new. */
    int positionOf(Object type) {
        if (type != lastEntry && add(type)) {
            types.add(type);
        }
        return lastPosition;
    }

    /** Does the same for a constant. {@code needed} means that no content is sent, so the receiver must have it. */
    int positionOf(Field constant, boolean needed) {
        add(constant);
        if (needed && !types.contains(constant)) {
            types.add(constant);
        }
        return lastPosition;
    }

    /** Does the same for the name of one of the job's {@link SharedObjects}. */
    int positionOfName(String name) {
        add(name);
        return lastPosition;
    }

    private boolean add(Object entry) {
        Integer position = positions.get(entry);
        lastEntry = entry;
        lastPosition = position == null ? entries.size() : position;
        if (position == null) {
            positions.put(entry, lastPosition);
            entries.add(entry);
        }
        return position == null;
    }

    List<Object> types() {
        return types;
    }

    boolean isEmpty() {
        return entries.isEmpty();
    }

    Mark mark() {
        return new Mark(entries.size(), types.size(), losses.size());
    }

    void rewind(Mark mark) {
        while (entries.size() > mark.entries()) {
            positions.remove(entries.remove(entries.size() - 1));
        }
        types.subList(mark.types(), types.size()).clear();
        losses.subList(Math.min(mark.losses(), losses.size()), losses.size()).clear();
        lastEntry = null;
    }

    void clear() {
        if (!entries.isEmpty() || !losses.isEmpty()) {
            entries.clear();
            types.clear();
            positions.clear();
            losses.clear();
            lastEntry = null;
        }
    }

    /** Writes the table. With {@code isRecorded}, a later run will read it, perhaps after an edit. */
    void write(Output out, ClassLoaderIds loaders, boolean isRecorded) {
        out.writeVarInt(entries.size(), true);
        for (Object entry : entries) {
            if (entry instanceof String name) {
                out.writeVarInt(ClassLoaderIds.SHARED, true);
                out.writeString(name);
                out.writeByte(SHARED_NAME);
                continue;
            }
            Class<?> named = ClassLoaderIds.classBehind(entry);
            writeClass(out, named, loaders);
            if (entry instanceof LambdaDescriptor descriptor) {
                out.writeByte(LAMBDA);
                out.writeString(descriptor.interfaceName());
                out.writeString(descriptor.interfaceMethod());
                out.writeString(descriptor.interfaceDescriptor());
                out.writeByte(descriptor.bodyKind());
                out.writeString(descriptor.bodyOwner());
                out.writeString(descriptor.bodyName());
                out.writeString(descriptor.bodyDescriptor());
                out.writeString(descriptor.instantiatedDescriptor());
                out.writeString(descriptor.siteDescriptor());
                out.writeInt(ClassOrigin.classFileHash(named));
            } else if (entry instanceof Field constant) {
                out.writeByte(CONSTANT);
                out.writeString(constant.getName());
            } else {
                out.writeByte(CLASS);
                out.writeInt(isRecorded ? recordedShapeOf(named) : ClassLayout.shapeOf(named));
            }
        }
        for (LostState loss : losses) {
            writeClass(out, loss.owner(), loaders);
            out.writeByte(loss.kind().ordinal());
            out.writeString(loss.field());
            out.writeString(loss.text());
        }
    }

    /** The compiler numbers anonymous classes, so after an edit the same name and fields may belong to another. */
    private static int recordedShapeOf(Class<?> type) {
        boolean isNumbered = !type.isArray()
                && !ClassOrigin.isJdk(type)
                && !ClassOrigin.isDopar(type)
                && type.getName().matches(".*\\$\\d.*");
        return ClassLayout.shapeOf(type) + (isNumbered ? ClassOrigin.classFileHash(type) : 0);
    }

    private static void writeClass(Output out, Class<?> type, ClassLoaderIds loaders) {
        out.writeVarInt(loaders.idOf(type.getClassLoader()), true);
        out.writeString(StoredNames.of(type));
    }

    /** Reads the lost state, which follows the entries. */
    static List<LostState> readLosses(Input in, ClassLoaderIds loaders) {
        List<LostState> losses = new ArrayList<>(0);
        while (!in.end()) {
            Class<?> owner = Decoder.load(loaders, in.readVarInt(true), in.readString());
            losses.add(new LostState(LostState.Kind.values()[in.readByte()], owner, in.readString(), in.readString()));
        }
        return losses;
    }

    /** One decoded entry. Its class is loaded when a value needs it, so a missing class fails only that value. */
    static final class Entry {
        private final int loader;
        private final String name;
        private final byte sort;
        private final String[] words;
        private int bodyKind;
        private int shape;
        private @Nullable Object resolved;
        private @Nullable Codec codec;

        private Entry(Input in) {
            loader = in.readVarInt(true);
            name = in.readString();
            sort = in.readByte();
            words = new String[sort == LAMBDA ? 8 : sort == LAMBDA_OF_VERSION_1 ? 7 : sort == CONSTANT ? 1 : 0];
            for (int i = 0; i < words.length; i++) {
                if (i == 3) {
                    bodyKind = in.readByte();
                }
                words[i] = in.readString();
            }
            if (sort != LAMBDA_OF_VERSION_1 && sort != CONSTANT && sort != SHARED_NAME) {
                shape = in.readInt();
            }
        }

        static Entry[] readAll(Input in) {
            Entry[] entries = new Entry[in.readVarInt(true)];
            for (int i = 0; i < entries.length; i++) {
                entries[i] = new Entry(in);
            }
            return entries;
        }

        /** Returns the name of a shared value, or null for any other entry. */
        @Nullable
        String sharedName() {
            return sort == SHARED_NAME ? name : null;
        }

        /** Returns the class, the {@link LambdaDescriptor} or the constant's field. */
        Object resolve(ClassLoaderIds loaders) {
            if (resolved == null) {
                Class<?> type = Decoder.load(loaders, loader, name);
                resolved = sort == CONSTANT
                        ? constantIn(type)
                        : words.length > 0 ? lambdaIn(type, loaders) : checked(type);
            }
            return resolved;
        }

        /** Returns the codec of a class that has been resolved. */
        Codec codec() {
            if (codec == null) {
                Class<?> type = (Class<?>) requireNonNull(resolved);
                codec = sort == CLASS ? ValueType.of(type).codec : V1Codecs.codecOf(type);
            }
            return codec;
        }

        private Class<?> checked(Class<?> type) {
            boolean fits = sort == CLASS
                    ? shape == ClassLayout.shapeOf(type) || shape == recordedShapeOf(type)
                    : shape == V1Codecs.shapeOf(type);
            if (!fits) {
                throw new UnsendableException("holds a " + name + " whose fields have changed", "", null);
            }
            return type;
        }

        private LambdaDescriptor lambdaIn(Class<?> host, ClassLoaderIds loaders) {
            // The compiler numbers lambdas, so after an edit the same name may belong to another lambda.
            if (sort == LAMBDA && loaders.isFromEarlierRun() && shape != ClassOrigin.classFileHash(host)) {
                throw new UnsendableException("holds a lambda of " + name + ", which has changed", "", null);
            }
            return new LambdaDescriptor(
                    host,
                    words[0],
                    words[1],
                    words[2],
                    bodyKind,
                    words[3],
                    words[4],
                    words[5],
                    words[6],
                    sort == LAMBDA ? words[7] : "");
        }

        private Field constantIn(Class<?> owner) {
            try {
                Field field = owner.getDeclaredField(words[0]);
                field.setAccessible(true);
                return field;
            } catch (NoSuchFieldException e) {
                throw new UnsendableException("needs the constant " + this + ", which is gone", "", e);
            }
        }

        @Override
        public String toString() {
            return sort == CONSTANT ? name + "." + words[0] : name;
        }
    }
}
