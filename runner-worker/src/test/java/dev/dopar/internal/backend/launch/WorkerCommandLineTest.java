package dev.dopar.internal.backend.launch;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class WorkerCommandLineTest {
    /** The JVM says nothing of a method that has been renamed. */
    @Test
    void theMethodsThatAreCompiledApartExist() throws ClassNotFoundException {
        for (String method : WorkerCommandLine.NOT_INLINED) {
            String[] names = method.split("::");
            assertThat(Class.forName(names[0], false, getClass().getClassLoader()))
                    .hasDeclaredMethods(names[1]);
        }
    }
}
