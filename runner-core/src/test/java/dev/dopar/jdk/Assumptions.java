package dev.dopar.jdk;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.value.graph.ValueReader;
import dev.dopar.internal.value.graph.ValueWriter;
import org.junit.jupiter.api.function.Executable;

/** Checks what dopar takes for granted of the JDK. A failure here means that the JDK has changed. */
final class Assumptions {
    private Assumptions() {}

    /** Names the assumption also when the check throws, as dopar's code may on a JDK that it does not know. */
    static void assumes(String doparClass, String assumption, Executable check) {
        try {
            check.execute();
        } catch (Throwable e) {
            throw new AssertionError(
                    doparClass + " assumes that " + assumption + ", which is not so on JDK " + Runtime.version() + ": "
                            + e,
                    e);
        }
    }

    @SuppressWarnings("unchecked")
    static <T> T copyOf(T value) {
        ClassLoaderIds loaders = new ClassLoaderRegistry();
        ValueWriter writer = new ValueWriter(loaders, ValueWriter.MAX_VALUE_BYTES);
        writer.write(value);
        return (T) new ValueReader(loaders).open(writer.finish()).read();
    }
}
