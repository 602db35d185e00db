package dev.dopar.internal.serial;

/** The first byte of a value. The commonest values are written without Kryo, which costs 100 ms to start. */
final class Tag {
    static final byte NULL = 0;
    static final byte INT = 1;
    static final byte LONG = 2;
    static final byte DOUBLE = 3;
    static final byte FALSE = 4;
    static final byte TRUE = 5;
    static final byte STRING = 6;

    /** A lambda that captured only the values above. */
    static final byte LAMBDA = 7;

    /** A length, then Kryo's bytes. */
    static final byte GRAPH = 8;

    /** A graph that needs a large stack. */
    static final byte DEEP_GRAPH = 9;

    private Tag() {}
}
