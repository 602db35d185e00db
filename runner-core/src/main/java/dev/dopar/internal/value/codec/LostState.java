package dev.dopar.internal.value.codec;

import java.util.List;

/**
 * A piece of state that a copy lacks. The program decides whether it matters to the job.
 *
 * @param owner the class that declares the field
 * @param text says what is lost and why, in whole sentences
 */
public record LostState(Kind kind, Class<?> owner, String field, String text) {
    /** How the state is lost. Checkpoints store the ordinal. */
    public enum Kind {
        /** The field is empty in the copy. */
        EMPTY,
        /** The field is left out, but its object fills it again. */
        REFILLED,
        /** The field is empty in the copy, and lies deep inside a transient field. */
        DEEP,
        /** The field holds a hash code that is wrong for the copy. */
        STALE_HASH,
        /** The object is a hash table whose layout is wrong for the copy, and it cannot be rehashed. */
        STALE_TABLE,
        /** The copy reads the same as the original, but behaves differently when it is mutated. */
        READ_ONLY
    }

    /** Returns this loss with the name of the variable that holds it added to its text. */
    public LostState in(String variable) {
        return new LostState(kind, owner, field, "In `" + variable + "`: " + text);
    }

    public boolean isLeftBehind() {
        return kind == Kind.EMPTY || kind == Kind.REFILLED || kind == Kind.DEEP;
    }

    /** Adds this to {@code losses}, unless they already have one for the same field. */
    void addTo(List<LostState> losses) {
        for (LostState known : losses) {
            if (known.owner == owner && known.field.equals(field)) {
                return;
            }
        }
        losses.add(this);
    }
}
