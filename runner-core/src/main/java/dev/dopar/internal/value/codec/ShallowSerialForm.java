package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.StaticFieldGuards;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One object as Java serialization writes it, with a placeholder for each object that it refers to. Its serialization
 * methods run as usual, but dopar encodes those parts, so they need not be serializable and stay shared with the rest
 * of the value.
 *
 * @param leading how many placeholders come before the object itself in the stream
 */
public record ShallowSerialForm(byte[] bytes, List<Object> parts, int leading) {
    /** The result of a part's writeReplace method, which only Java serialization can turn back into the part. */
    record Replacement(Object standIn) {}

    static ShallowSerialForm of(Object value, ClassLayout layout, @Nullable Encoder to) throws IOException {
        try (Writer out = new Writer(withMessage(value), to)) {
            // replaceObject would see such a part only after its writeReplace, so register the original first.
            Set<Object> met = Collections.newSetFromMap(new IdentityHashMap<>(2));
            for (Object part : partsInView(value, layout)) {
                if (part != null && part != value && replacesItself(part) && met.add(part)) {
                    out.lead(part);
                }
            }
            int leading = out.parts.size();
            out.writeObject(out.root);
            return new ShallowSerialForm(out.toByteArray(), out.parts, leading);
        }
    }

    void encode(Encoder to, Codec names, Object owner) {
        to.out().writeVarInt(bytes.length, true);
        to.out().writeBytes(bytes);
        to.out().writeVarInt(parts.size(), true);
        for (Object part : parts) {
            if (!to.lenient || !(owner instanceof Throwable)) {
                to.part(part, names, owner, -1);
            } else if (to.attempt(() -> to.part(part, names, owner, -1)) != null) {
                to.absent();
            }
        }
    }

    /** Reads and rebuilds the object that has this {@code id} among the {@link DecodedObjects}. */
    public static @Nullable Object decode(Decoder from, int id, Class<?> type, int leading)
            throws IOException, ClassNotFoundException {
        byte[] bytes = from.in().readBytes(from.in().readVarInt(true));
        try (Reader in = new Reader(bytes, from, id, type)) {
            for (int i = 0; i < leading; i++) {
                in.readObject();
            }
            Object value = in.readObject();
            from.objects().set(id, value);
            for (; in.unread > 0; in.unread--) {
                // A readObject method need not read all that writeObject wrote.
                from.part();
            }
            return value;
        }
    }

    private static List<@Nullable Object> partsInView(Object value, ClassLayout layout) {
        List<@Nullable Object> parts = new ArrayList<>();
        for (Field field : layout.fields) {
            if (!field.getType().isPrimitive()
                    && !Modifier.isTransient(field.getModifiers())
                    && !layout.replacesOrResolves) {
                parts.add(FieldsCodec.valueOf(field, value));
            }
        }
        // A JDK wrapper may create its elements on demand, and holds none of them itself.
        if (isWrapper(value.getClass().getName())) {
            return parts;
        } else if (value instanceof Map || value instanceof Collection) {
            Collections.addAll(parts, ContainerCodec.itemsOf(value));
        } else if (value instanceof Map.Entry<?, ?> entry) {
            Collections.addAll(parts, entry.getKey(), entry.getValue());
        } else if (value instanceof AtomicReference<?> reference) {
            parts.add(reference.get());
        }
        return parts;
    }

    private static boolean isWrapper(String name) {
        return name.startsWith("java.util.Collections$Unmodifiable")
                || name.startsWith("java.util.Collections$Synchronized")
                || name.startsWith("java.util.Collections$Checked");
    }

    private static boolean replacesItself(Object part) {
        Class<?> type = part.getClass();
        return part instanceof Serializable
                && !type.isArray()
                && !(part instanceof Enum)
                && !ClassOrigin.isJdk(type)
                && ClassLayout.of(type).replacesOrResolves;
    }

    /** Gives a NullPointerException a fixed message. The JVM computes it lazily, from data that is not serialized. */
    private static Object withMessage(Object value) {
        if (value.getClass() != NullPointerException.class) {
            return value;
        }
        NullPointerException original = (NullPointerException) value;
        String message = original.getMessage();
        NullPointerException copy =
                new NullPointerException(message == null ? null : StaticFieldGuards.withoutGuards(message));
        copy.setStackTrace(original.getStackTrace());
        if (original.getCause() != null) {
            copy.initCause(original.getCause());
        }
        for (Throwable suppressed : original.getSuppressed()) {
            copy.addSuppressed(suppressed);
        }
        return copy;
    }

    private static final class Writer extends RenamingObjectOutputStream {
        final Object root;
        final List<Object> parts = new ArrayList<>();
        private final @Nullable Encoder to;
        private @Nullable Object leader;
        private boolean pastRoot;

        Writer(Object root, @Nullable Encoder to) throws IOException {
            this.root = root;
            this.to = to;
            enableReplaceObject(true);
        }

        @Override
        protected String storedNameOf(Class<?> type) {
            return StoredNames.of(type);
        }

        void lead(Object part) throws IOException {
            leader = part;
            writeObject(part);
            leader = null;
        }

        @Override
        protected @Nullable Object replaceObject(@Nullable Object part) {
            if (leader != null) {
                parts.add(leader);
                return new ReferencePlaceholder(null);
            } else if (!pastRoot || part == null || staysInline(part)) {
                pastRoot = true;
                return part;
            }
            parts.add(replacesItself(part) ? new Replacement(part) : part);
            return new ReferencePlaceholder(root);
        }

        @Override
        protected void annotateClass(Class<?> type) throws IOException {
            writeInt(to == null ? ClassLoaderIds.SHARED : to.loaderOf(type));
        }

        private static boolean staysInline(Object part) {
            return BuiltinType.isSimple(part)
                    || part instanceof StackTraceElement
                    || part instanceof StackTraceElement[];
        }
    }

    private static final class Reader extends ObjectInputStream {
        private final Decoder from;
        private final int id;
        private final Class<?> type;
        int unread;

        Reader(byte[] bytes, Decoder from, int id, Class<?> type) throws IOException {
            super(new ByteArrayInputStream(bytes));
            this.from = from;
            this.id = id;
            this.type = type;
            this.unread = from.in().readVarInt(true);
            enableResolveObject(true);
        }

        @Override
        protected @Nullable Object resolveObject(Object read) {
            if (!(read instanceof ReferencePlaceholder placeholder)) {
                return read;
            } else if (type.isInstance(placeholder.owner)) {
                from.objects().set(id, placeholder.owner);
            }
            unread--;
            return from.builtPart(type);
        }

        @Override
        protected ObjectStreamClass readClassDescriptor() throws IOException, ClassNotFoundException {
            ObjectStreamClass stored = super.readClassDescriptor();
            String current = StoredNames.currentName(stored.getName());
            // The stream refuses a class whose simple name differs from its descriptor's.
            return current.equals(stored.getName()) ? stored : ObjectStreamClass.lookupAny(Class.forName(current));
        }

        @Override
        protected Class<?> resolveClass(ObjectStreamClass description) throws IOException {
            return Decoder.load(from.loaders(), readInt(), description.getName());
        }
    }
}
