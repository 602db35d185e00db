package dev.dopar.internal.serial;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * 128 bits that stand for a value's content, the same in every JVM. Checkpoints store them.
 */
public record Fingerprint(long high, long low) {
    /** Covers all of the value, whatever the order of its unordered sets and maps. */
    public static Fingerprint of(@Nullable Object value) {
        try {
            return ContentWalk.exact(false).digest(value);
        } catch (DeepStack.Needed e) {
            return requireNonNull(DeepStack.call(() -> ContentWalk.exact(true).digest(value)));
        }
    }

    /** Folds one more word in, with the rounds of MurmurHash3's 64-bit finalizer. */
    public Fingerprint and(long word) {
        long a = mix(high ^ word);
        return new Fingerprint(a + low, mix(low + 0x9e3779b97f4a7c15L + Long.rotateLeft(word, 31)) ^ (a >>> 17));
    }

    public Fingerprint and(Fingerprint other) {
        return and(other.high).and(other.low);
    }

    /** Combines without regard to order. */
    Fingerprint plus(Fingerprint other) {
        return new Fingerprint(high + other.high, low + other.low);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Fingerprint that && high == that.high && low == that.low;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(low);
    }

    private static long mix(long word) {
        long bits = (word ^ (word >>> 33)) * 0xff51afd7ed558ccdL;
        bits = (bits ^ (bits >>> 33)) * 0xc4ceb9fe1a85ec53L;
        return bits ^ (bits >>> 33);
    }
}
