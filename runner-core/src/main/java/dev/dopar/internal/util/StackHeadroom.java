package dev.dopar.internal.util;

/**
 * Checks that the current thread has stack space left. A user's code may call dopar at the very end of its stack, and a
 * {@link StackOverflowError} must not come halfway through sending a message.
 */
public final class StackHeadroom {
    /** Enough frames to fill a KiB, however small the JIT compiler makes a frame. */
    private static final int FRAMES_PER_KIB = 128;

    private static final int SEND_KIB = 32;

    private StackHeadroom() {}

    /** Calls {@link #require} with enough space to encode and send one message. */
    public static void requireForSend() {
        require(SEND_KIB);
    }

    /** Throws {@link StackOverflowError} unless the stack has this much space left. */
    public static void require(int kibibytes) {
        if (descend(kibibytes * FRAMES_PER_KIB) != kibibytes * FRAMES_PER_KIB) {
            throw new AssertionError();
        }
    }

    private static int descend(int frames) {
        return frames == 0 ? 0 : descend(frames - 1) + 1;
    }
}
