package dev.dopar.internal.logging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.dopar.internal.logging.OutputRecord.Via;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class CapturingPrintStreamTest {
    private static final int PIECE = 16_384;

    private final List<OutputRecord> records = new ArrayList<>();
    private final PrintStream stream = new CapturingPrintStream(Via.STDOUT, records::add);

    static Stream<Consumer<PrintStream>> calls() {
        return Stream.of(
                out -> out.print((String) null),
                out -> out.print((Object) null),
                out -> out.print(List.of(1)),
                out -> out.print(true),
                out -> out.print('\u20ac'),
                out -> out.print(-1),
                out -> out.print(1L << 40),
                out -> out.print(0.1f),
                out -> out.print(0.1),
                out -> out.print(new char[] {'a', 'b'}),
                PrintStream::println,
                out -> out.println((String) null),
                out -> out.println(List.of(1)),
                out -> out.println(true),
                out -> out.println('c'),
                out -> out.println(-1),
                out -> out.println(1L << 40),
                out -> out.println(0.1f),
                out -> out.println(0.1),
                out -> out.println(new char[] {'a', 'b'}),
                out -> out.printf("%s=%d%n", "a", 1).append('x').append("yz", 0, 1),
                out -> out.printf(Locale.GERMANY, "%.1f", 0.5),
                out -> out.write(0x141),
                out -> out.writeBytes(new byte[] {0, -1}),
                out -> out.write(new byte[] {1, 2, 3, 4}, 1, 2),
                out -> out.print("x".repeat(PIECE - 1) + "\ud83d\ude00"));
    }

    @ParameterizedTest(name = "call {index}")
    @MethodSource("calls")
    void whatIsReplayedIsWhatARealStreamWouldHaveWritten(Consumer<PrintStream> call) {
        ByteArrayOutputStream direct = new ByteArrayOutputStream();
        ByteArrayOutputStream replayed = new ByteArrayOutputStream();
        PrintStream target = new PrintStream(replayed, true, UTF_8);

        call.accept(new PrintStream(direct, true, UTF_8));
        call.accept(stream);
        records.forEach(logged -> OutputReplay.write(target, logged));

        assertThat(replayed.toByteArray()).isNotEmpty().isEqualTo(direct.toByteArray());
    }

    @Test
    void aLineIsOneRecordOfText() {
        stream.println("\u20ac");

        assertThat(records)
                .extracting(OutputRecord::via, OutputRecord::text, OutputRecord::raw)
                .containsExactly(tuple(Via.STDOUT, "\u20ac" + System.lineSeparator(), null));
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "16384, 1", "16385, 2"})
    void aLongWriteIsCutIntoPieces(int length, int pieces) {
        stream.print("x".repeat(length));
        assertThat(records).hasSize(pieces);

        records.clear();
        stream.write(new byte[length + 3], 3, length);
        assertThat(records).hasSize(pieces);
        assertThat(records.stream().mapToInt(logged -> logged.raw().length).sum())
                .isEqualTo(length);
    }

    @Test
    void theWriterMayReuseItsBuffer() {
        byte[] buffer = {1, 2};

        stream.write(buffer, 0, 2);
        buffer[0] = 9;

        assertThat(records.get(0).raw()).containsExactly(1, 2);
    }

    @ParameterizedTest
    @CsvSource({"-1, 1", "0, -1", "1, 2"})
    void aRangeOutsideTheBufferIsRefused(int offset, int length) {
        assertThatThrownBy(() -> stream.write(new byte[2], offset, length))
                .isInstanceOf(IndexOutOfBoundsException.class);
        assertThat(records).isEmpty();
    }

    @Test
    void aTaskThatClosesTheStreamLeavesItOpenForTheNext() {
        stream.close();
        stream.print("next");

        assertThat(records).extracting(OutputRecord::text).containsExactly("next");
        assertThat(stream.checkError()).isFalse();
    }
}
