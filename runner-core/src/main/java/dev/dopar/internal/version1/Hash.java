package dev.dopar.internal.version1;

import dev.dopar.internal.content.Fingerprint;

/** Version 1's 128-bit hash, built from the rounds of MurmurHash3's 64-bit finalizer. */
record Hash(long high, long low) {
    static final Hash START = new Hash(0x243f6a8885a308d3L, 0x13198a2e03707344L);

    static Hash of(int kind, String text) {
        Hash hash = START.and(kind).and(text.length());
        long word = 0;
        for (int i = 0; i < text.length(); i++) {
            word = word << 16 | text.charAt(i);
            if (i % 4 == 3) {
                hash = hash.and(word);
            }
        }
        return hash.and(word);
    }

    Hash and(long word) {
        long a = mix(high ^ word);
        return new Hash(a + low, mix(low + 0x9e3779b97f4a7c15L + Long.rotateLeft(word, 31)) ^ (a >>> 17));
    }

    Hash and(Hash other) {
        return and(other.high).and(other.low);
    }

    /** Combines without regard to order. */
    Hash plus(Hash other) {
        return new Hash(high + other.high, low + other.low);
    }

    Fingerprint toFingerprint() {
        return new Fingerprint(high, low);
    }

    private static long mix(long word) {
        long bits = (word ^ (word >>> 33)) * 0xff51afd7ed558ccdL;
        bits = (bits ^ (bits >>> 33)) * 0xc4ceb9fe1a85ec53L;
        return bits ^ (bits >>> 33);
    }
}
