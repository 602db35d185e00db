package dev.dopar.internal.value.codec;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Encodes and decodes one type of value, as its own data and its parts, which are the objects that it refers to.
 * Copies, fingerprints and comparisons all go through the codec, so they agree on what a value holds. Thread-safe.
 */
public abstract class Codec {
    /** Writes the value's own data, and passes each object that it refers to on to the encoder. */
    public abstract void encode(Encoder to, Object value) throws ReflectiveOperationException, IOException;

    public abstract @Nullable Object decode(Decoder from, Class<?> type)
            throws ReflectiveOperationException, IOException;

    /** Returns the field name or index by which source code would get from {@code owner} to {@code part}, or "". */
    public String nameOf(Object owner, int position, Object part) {
        return "";
    }

    /** Records in {@code content} what {@link #encode} writes, except for what is not logically part of the value. */
    void describe(ObjectContent content, Object value) throws ReflectiveOperationException, IOException {
        encode(content.recorder(), value);
    }

    /** Returns the reason why no value of this type can be sent, or null if some can. */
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
