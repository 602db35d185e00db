package dev.dopar.jdk;

import static dev.dopar.jdk.Assumptions.assumes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.logging.CapturingPrintStream;
import dev.dopar.internal.logging.OutputRecord;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

/** How the JDK's streams use their own methods, which dopar overrides. */
class JdkStreamAssumptionsTest {
    private static final Map<Class<?>, Object> SAMPLES = Map.ofEntries(
            Map.entry(boolean.class, true),
            Map.entry(char.class, 'a'),
            Map.entry(long.class, 1L),
            Map.entry(float.class, 1f),
            Map.entry(double.class, 1d),
            Map.entry(byte[].class, new byte[] {'a'}),
            Map.entry(char[].class, new char[] {'a'}),
            Map.entry(Object[].class, new Object[0]),
            Map.entry(Locale.class, Locale.ROOT));

    @Test
    void everyWayToPrintEndsInAMethodThatIsOverridden() {
        List<Method> printing = Arrays.stream(PrintStream.class.getMethods())
                .filter(method ->
                        method.getDeclaringClass() != Object.class && !Modifier.isStatic(method.getModifiers()))
                .filter(method ->
                        !Set.of("flush", "close", "checkError", "charset").contains(method.getName()))
                .toList();
        assertThat(printing).isNotEmpty();
        for (Method method : printing) {
            assumes("CapturingPrintStream", method + " is overridden, or calls a method that is", () -> {
                List<OutputRecord> captured = new ArrayList<>();
                method.invoke(new CapturingPrintStream(OutputRecord.Via.STDOUT, captured::add), argumentsOf(method));
                assertThat(captured).isNotEmpty();
            });
        }
    }

    /** A pair of ints comes out as 0 and 1, which is a valid range of each sample. */
    private static Object[] argumentsOf(Method method) {
        List<Object> values = new ArrayList<>();
        int next = 0;
        for (Class<?> type : method.getParameterTypes()) {
            values.add(type == int.class ? (Object) next++ : SAMPLES.getOrDefault(type, "a"));
        }
        return values.toArray();
    }

    @Test
    void gzipReadsEveryMemberAndEndsQuietlyIfMoreAlwaysSeemsAvailable() throws IOException {
        ByteArrayOutputStream members = new ByteArrayOutputStream();
        for (String text : List.of("one", "two")) {
            try (OutputStream out = new GZIPOutputStream(members)) {
                out.write(text.getBytes(UTF_8));
            }
        }
        InputStream trickle = new FilterInputStream(new ByteArrayInputStream(members.toByteArray())) {
            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                return super.read(into, offset, Math.min(length, 1));
            }

            @Override
            public int available() {
                return 1;
            }
        };
        assumes(
                "DecompressionLimit",
                "GZIPInputStream looks for another member while available() is positive, and may find none",
                () -> {
                    try (InputStream in = new GZIPInputStream(trickle)) {
                        assertThat(new String(in.readAllBytes(), UTF_8)).isEqualTo("onetwo");
                    }
                });
    }
}
