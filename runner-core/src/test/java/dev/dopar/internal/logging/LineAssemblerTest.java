package dev.dopar.internal.logging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class LineAssemblerTest {
    private static final int LONGEST = 1 << 20;

    private final List<OutputRecord> lines = new ArrayList<>();
    private final LineAssembler assembler = new LineAssembler(lines::add, true);

    static Stream<Arguments> writes() {
        return Stream.of(
                arguments(List.of("a\nb\n"), List.of("a", "b")),
                arguments(List.of("a", "b", "\nc"), List.of("ab", "c")),
                arguments(List.of("\n\n"), List.of("", "")),
                arguments(List.of("a\r\nb\r", "\n"), List.of("a", "b")),
                arguments(List.of("1%\r2%\n"), List.of("1%\r2%")),
                arguments(List.of(""), List.of()));
    }

    @ParameterizedTest
    @MethodSource("writes")
    void textAndBytesAlikeAreJoinedIntoLinesWithoutTerminators(List<String> pieces, List<String> expected) {
        pieces.forEach(piece -> assembler.accept(OutputRecord.text(Via.STDOUT, piece)));
        assembler.flush();
        assertThat(texts()).isEqualTo(expected);

        lines.clear();
        pieces.forEach(piece -> assembler.accept(OutputRecord.bytes(Via.STDERR, piece.getBytes(UTF_8))));
        assembler.flush();
        assertThat(texts()).isEqualTo(expected);
    }

    @Test
    void aCharacterMayArriveByteByByteBetweenPiecesOfText() {
        byte[] bytes = "\u00e9\u20ac".getBytes(Charset.defaultCharset());

        assembler.accept(OutputRecord.text(Via.STDOUT, "<"));
        for (byte b : bytes) {
            assembler.accept(OutputRecord.bytes(Via.STDOUT, new byte[] {b}));
        }
        assembler.accept(OutputRecord.text(Via.STDOUT, ">\n"));

        assertThat(texts()).containsExactly("<" + new String(bytes, Charset.defaultCharset()) + ">");
    }

    @Test
    void aLineHasTheTimeAndThreadOfItsFirstPiece() {
        assembler.accept(Records.call(Via.STDERR, "", 0, "a", Details.NONE));
        assembler.accept(OutputRecord.text(Via.STDERR, "b\n"));

        assertThat(lines).containsExactly(Records.call(Via.STDERR, "", 0, "ab", Details.NONE));
    }

    @ParameterizedTest
    @CsvSource({"true, a x b logged y", "false, logged ab xy"})
    void anUnfinishedLineGivesWayToOtherOutputOnlyIfOrderIsKept(boolean keepOrder, String expected) {
        LineAssembler mixed = new LineAssembler(lines::add, keepOrder);

        mixed.accept(OutputRecord.text(Via.STDOUT, "a"));
        mixed.accept(OutputRecord.text(Via.STDERR, "x"));
        mixed.accept(OutputRecord.text(Via.STDOUT, "b"));
        mixed.accept(OutputRecord.warning("logged"));
        mixed.accept(OutputRecord.text(Via.STDERR, "y"));
        mixed.flush();

        assertThat(texts()).containsExactly(expected.split(" "));
    }

    @Test
    void aLoggersEntryIsNotSplitIntoLines() {
        OutputRecord entry = OutputRecord.warning("a\nb\n");

        assembler.accept(entry);

        assertThat(lines).containsExactly(entry);
    }

    @Test
    void anEndlessLineIsHandedOnOnceItPassesAMebibyte() {
        assembler.accept(OutputRecord.text(Via.STDOUT, "x".repeat(LONGEST)));
        assertThat(lines).isEmpty();

        assembler.accept(OutputRecord.bytes(Via.STDOUT, new byte[] {'x'}));
        assembler.accept(OutputRecord.text(Via.STDOUT, "rest\n"));
        assertThat(texts()).extracting(String::length).containsExactly(LONGEST + 1, 4);
    }

    private List<String> texts() {
        return lines.stream().map(OutputRecord::text).toList();
    }
}
