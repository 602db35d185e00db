package dev.dopar.internal.serial;

import org.jspecify.annotations.Nullable;

/**
 * A bounded look at a value, to compare with a later one. It leaves out what can change without the value's meaning
 * changing, such as cached hashes and a formatter's scratch space.
 *
 * @param content covers all but random generators
 * @param randomness covers the random generators
 * @param cost how many objects and blocks of array were looked at
 */
public record Snapshot(Fingerprint content, Fingerprint randomness, int cost) {
    /** How many objects of one variable are looked at. */
    public static final int MAX_OBJECTS = 20_000;

    /** Of a longer primitive array, this many elements are looked at from the start, and {@link #SPREAD} more. */
    public static final int MAX_ELEMENTS = 16_384;

    /** Few, because each is a cache miss. */
    static final int SPREAD = 1024;

    public static Snapshot of(@Nullable Object value) {
        ContentWalk walk = ContentWalk.sampling();
        return new Snapshot(walk.digest(value), walk.randomness, walk.cost);
    }
}
