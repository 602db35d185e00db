package dev.dopar.internal.logging;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test has a copy of the class, since the real one remembers for the life of the JVM. */
class JvmWarningsTest {
    private static final String NATIVE = """
            WARNING: A restricted method in java.lang.System has been called
            WARNING: java.lang.System::load has been called by a.B in module a
            WARNING: Use --enable-native-access=a to avoid a warning for callers in this module
            WARNING: Restricted methods will be blocked in a future release unless native access is enabled

            """;
    private static final String UNSAFE = """
            WARNING: A terminally deprecated method in sun.misc.Unsafe has been called
            WARNING: sun.misc.Unsafe::allocateMemory has been called by a.B
            WARNING: Please consider reporting this to the maintainers of class a.B
            WARNING: sun.misc.Unsafe::allocateMemory will be removed in a future release
            """;

    @AutoClose
    private final URLClassLoader fresh = new URLClassLoader(
            new URL[] {JvmWarnings.class.getProtectionDomain().getCodeSource().getLocation()},
            ClassLoader.getPlatformClassLoader());

    @Test
    void eachKindOfWarningIsShownOnceHoweverManyWorkersPrintIt() throws Exception {
        assertThat(filtered(NATIVE + NATIVE)).isEqualTo(NATIVE);
        assertThat(filtered(UNSAFE + NATIVE)).isEqualTo(UNSAFE);
        assertThat(filtered(UNSAFE.replace("\n", "\r\n"))).isEmpty();
    }

    @Test
    void theBytesAroundARepeatAreKeptAsTheyAre() throws Exception {
        filtered(UNSAFE);

        assertThat(filtered("\u00ff\0$1\n" + UNSAFE + "\\\u00c3")).isEqualTo("\u00ff\0$1\n\\\u00c3");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"plain\n", "WARNING: A disk is full\n", "WARNING: A restricted method in a.B\nWARNING: no more\n"
            })
    void otherOutputIsNeverDropped(String text) throws Exception {
        assertThat(filtered(text + text)).isEqualTo(text + text);
        assertThat(filtered(text)).isEqualTo(text);
    }

    private String filtered(String text) throws ReflectiveOperationException {
        Method method = fresh.loadClass(JvmWarnings.class.getName()).getDeclaredMethod("withoutRepeats", byte[].class);
        method.setAccessible(true);
        return new String((byte[]) method.invoke(null, (Object) text.getBytes(ISO_8859_1)), ISO_8859_1);
    }
}
