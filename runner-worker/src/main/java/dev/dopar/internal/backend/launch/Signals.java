package dev.dopar.internal.backend.launch;

/** Ignores signals. It calls {@code sun.misc.Signal} by reflection, so that a runtime without that still works. */
public final class Signals {
    private Signals() {}

    /** Ignores a signal. Child processes inherit this, so the worker ends them and the terminal does not. */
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
