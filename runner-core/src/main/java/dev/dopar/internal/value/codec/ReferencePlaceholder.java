package dev.dopar.internal.value.codec;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of a referenced object in the bytes of a {@link ShallowSerialForm}. It points back to the object that is
 * being serialized, so that a reader can get hold of that object before it is complete, which a cycle needs.
 */
public final class ReferencePlaceholder implements Serializable {
    private static final long serialVersionUID = 1;

    final @Nullable Object owner;

    public ReferencePlaceholder(@Nullable Object owner) {
        this.owner = owner;
    }
}
