package dev.dopar.internal.value.codec;

import java.util.List;

/**
 * Something that a copy lacks. The coordinator decides whether it matters to the job.
 *
 * @param owner the class that declares the field
 * @param text says what is lost and why, in whole sentences
 */
public record LostState(Kind kind, Class<?> owner, String field, String text) {
    /** The ordinal is stored in checkpoints. */
    public enum Kind {
        /** A field arrives empty. */
        EMPTY,
        /** It is left behind, and its object fills it again. */
        REFILLED,
        /** It arrives empty, deep inside a transient field. */
        DEEP,
        /** It holds a hash code that will be wrong. */
        STALE_HASH,
        /** The object has hash codes in its layout, and cannot be laid out again. */
        STALE_TABLE,
        /** The copy reads the same, but does not change in the same way. */
        READ_ONLY
    }

    /** The same, said to lie in a variable. */
    public LostState in(String variable) {
        return new LostState(kind, owner, field, "In `" + variable + "`: " + text);
    }

    public boolean isLeftBehind() {
        return kind == Kind.EMPTY || kind == Kind.REFILLED || kind == Kind.DEEP;
    }

    /** Adds this, unless the field is there already. */
    void addTo(List<LostState> losses) {
        for (LostState known : losses) {
            if (known.owner == owner && known.field.equals(field)) {
                return;
            }
        }
        losses.add(this);
    }
}
