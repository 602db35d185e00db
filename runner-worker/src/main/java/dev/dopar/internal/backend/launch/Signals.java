package dev.dopar.internal.backend.launch;

/** Reaches the JDK's unsupported signal API by reflection, so that a runtime without it still works. */
public final class Signals {
    private Signals() {}

    /** Child processes inherit this, and so are ended by the worker and not by the terminal. */
    public static void ignore(String name) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            signal.getMethod("handle", signal, handler)
                    .invoke(
                            null,
                            signal.getConstructor(String.class).newInstance(name),
                            handler.getField("SIG_IGN").get(null));
        } catch (ReflectiveOperationException | RuntimeException e) {
            // Then the signal ends the process, as it does by default.
        }
    }
}
