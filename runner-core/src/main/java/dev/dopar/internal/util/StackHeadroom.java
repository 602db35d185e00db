package dev.dopar.internal.util;

/** A user's code may call ours at the very end of its stack. An overflow must not come halfway through a send. */
public final class StackHeadroom {
    /** However small the compiler makes a frame. */
    private static final int FRAMES_PER_KIB = 128;

    private static final int SEND_KIB = 32;

    private StackHeadroom() {}

    /** As {@link #require}, with enough to encode and send one message. */
    public static void requireForSend() {
        require(SEND_KIB);
    }

    /** Throws {@link StackOverflowError} now, unless there is this much room. */
    public static void require(int kibibytes) {
        if (descend(kibibytes * FRAMES_PER_KIB) != kibibytes * FRAMES_PER_KIB) {
            throw new AssertionError();
        }
    }

    private static int descend(int frames) {
        return frames == 0 ? 0 : descend(frames - 1) + 1;
    }
}
