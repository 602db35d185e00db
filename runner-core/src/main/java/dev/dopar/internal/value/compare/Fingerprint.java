package dev.dopar.internal.value.compare;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A 128-bit hash of a value's content, which is the same in every JVM. Checkpoints store fingerprints. */
public record Fingerprint(long high, long low) {
    /** Returns the first 128 bits of a digest. */
    static Fingerprint of(byte[] digest) {
        ByteBuffer bytes = ByteBuffer.wrap(digest);
        return new Fingerprint(bytes.getLong(), bytes.getLong());
    }

    // These are written out because a record's generated methods take tens of milliseconds to link at start-up.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Fingerprint that && high == that.high && low == that.low;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(low);
    }
}
