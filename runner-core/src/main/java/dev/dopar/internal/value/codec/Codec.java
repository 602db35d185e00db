package dev.dopar.internal.value.codec;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Takes one kind of value apart, and puts it together. It is the only statement of what such a value consists of:
 * copies, fingerprints and comparisons all go through it. Thread-safe.
 */
public abstract class Codec {
    /** Writes the value's own data, and hands over each object that it refers to. */
    public abstract void encode(Encoder to, Object value) throws ReflectiveOperationException, IOException;

    public abstract @Nullable Object decode(Decoder from, Class<?> type)
            throws ReflectiveOperationException, IOException;

    /** How the source would get from {@code owner} to {@code part}, or "". */
    public String nameOf(Object owner, int position, Object part) {
        return "";
    }

    /** Fills in what {@link #encode} writes, but for what does not belong to the value's meaning. */
    void describe(ObjectContent content, Object value) throws ReflectiveOperationException, IOException {
        encode(content.recorder(), value);
    }

    /** The reason that no value of this kind can travel, or null. */
    public @Nullable UnsendableException refusal() {
        return null;
    }

    final void writeParts(Encoder to, Object owner, @Nullable Object... parts) {
        to.out().writeVarInt(parts.length, true);
        for (int i = 0; i < parts.length; i++) {
            to.part(parts[i], this, owner, i);
        }
    }

    static Object[] readParts(Decoder from, Class<?> owner) {
        Object[] parts = new Object[from.in().readVarInt(true)];
        for (int i = 0; i < parts.length; i++) {
            parts[i] = from.builtPart(owner);
        }
        return parts;
    }
}
