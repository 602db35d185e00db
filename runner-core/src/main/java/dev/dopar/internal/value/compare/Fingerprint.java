package dev.dopar.internal.value.compare;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** 128 bits that stand for a value's content, the same in every JVM. Checkpoints store them. */
public record Fingerprint(long high, long low) {
    /** The start of a digest. */
    static Fingerprint of(byte[] digest) {
        ByteBuffer bytes = ByteBuffer.wrap(digest);
        return new Fingerprint(bytes.getLong(), bytes.getLong());
    }

    // Written out because the generated ones cost tens of milliseconds to link at start-up.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Fingerprint that && high == that.high && low == that.low;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(low);
    }
}
