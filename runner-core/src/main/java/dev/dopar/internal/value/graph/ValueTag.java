package dev.dopar.internal.value.graph;

/** The tag bytes of the value encoding, which say what follows. Checkpoints store them. */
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

    /** A length, then objects. Each object starts with the id of its class, or 0 for null. */
    static final byte GRAPH = 8;

    /** A graph that needs a large stack. */
    static final byte DEEP_GRAPH = 9;

    /** Written in place of a class id, for a part that was left out. */
    static final byte ABSENT = 63;

    // The tag after the class id, for an object that has an id of its own.
    /** An object of which the receiver may have a counterpart. Its location follows. */
    static final byte KNOWN = 0;

    static final byte NEW = 1;

    /** A back reference. This is added to the id of an object that was written before. */
    static final byte EARLIER = 2;

    // The first byte of a location.
    static final byte CONSTANT = 0;
    static final byte SHARED = 1;

    /** Added to either of those when the object's content follows. */
    static final byte WITH_CONTENT = 2;

    // The key of a shared value. An odd one is a hash of its name, which only earlier releases wrote.
    static final int INPUT = 0;

    /** Returns the key of the value whose name has this position in the type table. */
    static int keyOfName(int position) {
        return 2 * (position + 1);
    }

    static int positionOfName(int key) {
        return key / 2 - 1;
    }

    private ValueTag() {}
}
