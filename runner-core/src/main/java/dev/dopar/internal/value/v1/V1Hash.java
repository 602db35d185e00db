package dev.dopar.internal.value.v1;

import dev.dopar.internal.value.compare.Fingerprint;

/** The 128-bit hash of checkpoint format version 1, built from the rounds of MurmurHash3's 64-bit finalizer. */
public record V1Hash(long high, long low) {
    static final V1Hash START = new V1Hash(0x243f6a8885a308d3L, 0x13198a2e03707344L);

    static V1Hash of(int kind, String text) {
        V1Hash hash = START.and(kind).and(text.length());
        long word = 0;
        for (int i = 0; i < text.length(); i++) {
            word = word << 16 | text.charAt(i);
            if (i % 4 == 3) {
                hash = hash.and(word);
            }
        }
        return hash.and(word);
    }

    public V1Hash and(long word) {
        long a = mix(high ^ word);
        return new V1Hash(a + low, mix(low + 0x9e3779b97f4a7c15L + Long.rotateLeft(word, 31)) ^ (a >>> 17));
    }

    V1Hash and(V1Hash other) {
        return and(other.high).and(other.low);
    }

    /** Combines without regard to order. */
    V1Hash plus(V1Hash other) {
        return new V1Hash(high + other.high, low + other.low);
    }

    public Fingerprint toFingerprint() {
        return new Fingerprint(high, low);
    }

    private static long mix(long word) {
        long bits = (word ^ (word >>> 33)) * 0xff51afd7ed558ccdL;
        bits = (bits ^ (bits >>> 33)) * 0xc4ceb9fe1a85ec53L;
        return bits ^ (bits >>> 33);
    }
}
