package dev.dopar.internal.journal;

/** A map from hash to number, in 16 bytes a slot, since a checkpoint keeps one entry for each of millions of inputs. */
final class LongTable {
    private long[] slots = new long[2 * 64];
    private int size;

    /** 0 if absent. */
    long get(long key) {
        return slots[find(slots, key) + 1];
    }

    /** {@code value} must not be 0. */
    void put(long key, long value) {
        int at = find(slots, key);
        size += slots[at + 1] == 0 ? 1 : 0;
        slots[at] = key;
        slots[at + 1] = value;
        if (size > slots.length / 2 / 4 * 3) {
            long[] larger = new long[Math.multiplyExact(slots.length, 2)];
            for (int i = 0; i < slots.length; i += 2) {
                if (slots[i + 1] != 0) {
                    System.arraycopy(slots, i, larger, find(larger, slots[i]), 2);
                }
            }
            slots = larger;
        }
    }

    int size() {
        return size;
    }

    private static int find(long[] slots, long key) {
        int at = (Long.hashCode(key) << 1) & (slots.length - 1);
        while (slots[at + 1] != 0 && slots[at] != key) {
            at = (at + 2) & (slots.length - 1);
        }
        return at;
    }
}
