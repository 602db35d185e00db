package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.util.Text;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The source from which a {@link Codec} reads a value's own data and the objects that it refers to. */
public abstract class Decoder {
    /** What {@link #part} returns for a part that the sender left out. */
    public static final Object ABSENT = new Object();

    private static final List<Class<?>> PRIMITIVES = List.of(
            int.class,
            long.class,
            double.class,
            boolean.class,
            float.class,
            short.class,
            char.class,
            byte.class,
            void.class);

    public abstract ByteInput in();

    public abstract ClassLoaderIds loaders();

    public abstract DecodedObjects objects();

    /** Reads the next part, which in a cycle may be {@link DecodedObjects.Unbuilt}. */
    public abstract @Nullable Object part();

    public abstract LambdaDescriptor lambda();

    /** Returns whether two values are the same in every field. */
    public abstract boolean holdsSame(@Nullable Object one, @Nullable Object other);

    /** Reads a part that a constructor needs, and throws if a cycle means that it does not exist yet. */
    public final @Nullable Object builtPart(Class<?> owner) {
        Object part = part();
        if (part instanceof DecodedObjects.Unbuilt) {
            throw new UnsendableException(
                    "has a cycle that leads from " + Text.type(owner) + " straight back to an immutable object",
                    "Hold that link in a mutable field or list.",
                    null);
        }
        return part == ABSENT ? null : part;
    }

    public static Class<?> load(ClassLoaderIds loaders, int loader, String name) {
        for (Class<?> primitive : PRIMITIVES) {
            if (primitive.getName().equals(name)) {
                return primitive;
            }
        }
        try {
            return loaders.load(loader, StoredNames.currentName(name));
        } catch (ClassNotFoundException | LinkageError e) {
            throw new UnsendableException(
                    "needs the class " + name + ", which cannot be loaded here (" + e + ")",
                    "A class that is generated at run time cannot travel: copy the data to a plain class.",
                    e);
        }
    }
}
