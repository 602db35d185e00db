package dev.dopar.internal.worker;
/** A task may log, or need a class, at the very end of its stack. An overflow must not come halfway through a send. */
final class StackRoom {
    /** At least 32 KiB, however small the compiler makes a frame. */
    private static final int FRAMES = 4096;

    private StackRoom() {}

    /** Throws {@link StackOverflowError} now, if the work that follows might. */
    static void require() {
        if (descend(FRAMES) != FRAMES) {
            throw new AssertionError();
        }
    }

    private static int descend(int frames) {
        return frames == 0 ? 0 : descend(frames - 1) + 1;
    }
}
