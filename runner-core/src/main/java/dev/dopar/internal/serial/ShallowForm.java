package dev.dopar.internal.serial;

import dev.dopar.internal.code.Loaders;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One object as Java serialization writes it, with a hole for each object that it refers to. Its hooks run as usual,
 * while its parts go back to Kryo, so they need not be serializable and stay shared with the rest of the value.
 */
record ShallowForm(byte[] bytes, List<Object> parts) {
    /** Names the owner, so that a reader can get hold of it before it is complete, which a cycle needs. */
    private static final class Hole implements Serializable {
        private static final long serialVersionUID = 1;

        private final Object owner;

        Hole(Object owner) {
            this.owner = owner;
        }
    }

    static ShallowForm of(Object value, @Nullable Loaders loaders) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        List<Object> parts = new ArrayList<>();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes) {
            private boolean pastRoot;

            {
                enableReplaceObject(true);
            }

            @Override
            protected @Nullable Object replaceObject(@Nullable Object part) {
                if (!pastRoot || part == null || staysInline(part)) {
                    pastRoot = true;
                    return part;
                }
                parts.add(part);
                return new Hole(value);
            }

            @Override
            protected void annotateClass(Class<?> type) throws IOException {
                writeInt(loaders == null ? Loaders.SHARED : loaders.idOf(type.getClassLoader()));
            }
        }) {
            out.writeObject(value);
        }
        return new ShallowForm(bytes.toByteArray(), parts);
    }

    /** Rebuilds the object. {@code nextPart} is given the incomplete owner, and returns each part in turn. */
    static @Nullable Object read(byte[] bytes, FaithfulKryo kryo, UnaryOperator<@Nullable Object> nextPart)
            throws IOException, ClassNotFoundException {
        try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes)) {
            {
                enableResolveObject(true);
            }

            @Override
            protected @Nullable Object resolveObject(Object read) {
                return read instanceof Hole hole ? nextPart.apply(hole.owner) : read;
            }

            @Override
            protected Class<?> resolveClass(ObjectStreamClass description) throws IOException {
                return kryo.classNamed(readInt(), description.getName());
            }
        }) {
            return in.readObject();
        }
    }

    private static boolean staysInline(Object part) {
        return ValueWriter.isSimple(part) || part instanceof StackTraceElement || part instanceof StackTraceElement[];
    }
}
