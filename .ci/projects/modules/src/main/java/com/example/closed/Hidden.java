package com.example.closed;

import dev.dopar.Task;

/** Lies in a package that the module does not open. */
public final class Hidden {
    private static int factor = 1;

    private final int value = Integer.parseInt("2");

    /** Gives a task that is written here. */
    public static Task<Integer, Integer> task() {
        return i -> i;
    }

    /** Reads a static field. */
    public static int factor() {
        return factor;
    }

    /** Sets it. */
    public static void factor(int next) {
        factor = next;
    }

    /** Reads a field. */
    public int value() {
        return value;
    }
}
