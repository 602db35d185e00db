package dev.dopar.internal.value.graph;

/** The bytes that say what follows. */
final class ValueTag {
    // The first byte of a value. The commonest values are written without a codec, which takes time to load.
    static final byte NULL = 0;
    static final byte INT = 1;
    static final byte LONG = 2;
    static final byte DOUBLE = 3;
    static final byte FALSE = 4;
    static final byte TRUE = 5;
    static final byte STRING = 6;

    /** A lambda that captured only the values above. */
    static final byte LAMBDA = 7;

    /** A length, then objects. Each starts with the number of its class, or 0 for null. */
    static final byte GRAPH = 8;

    /** A graph that needs a large stack. */
    static final byte DEEP_GRAPH = 9;

    /** In place of a class's number: a part that was left behind. */
    static final byte ABSENT = 63;

    // After the class's number, for an object that has a number of its own.
    /** One that the other end may have a twin of. Its place follows. */
    static final byte KNOWN = 0;

    static final byte NEW = 1;

    /** Added to the number of one that was written before. */
    static final byte EARLIER = 2;

    // The first byte of a place.
    static final byte CONSTANT = 0;
    static final byte SHARED = 1;

    /** Added to either when the object's content follows. */
    static final byte WITH_CONTENT = 2;

    private ValueTag() {}
}
