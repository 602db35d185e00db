package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextEncodingTest extends WithTableFiles {
    private Table open(String text, String charset) throws IOException {
        return open("t.csv", text.getBytes(Charset.forName(charset)), NO_HINTS);
    }

    @ParameterizedTest
    @CsvSource({
        "UTF-8,true",
        "UTF-8,false",
        "UTF-16LE,true",
        "UTF-16LE,false",
        "UTF-16BE,true",
        "UTF-16BE,false",
        "UTF-32LE,true",
        "UTF-32BE,true"
    })
    void unicodeIsReadWithoutANote(String charset, boolean marked) throws IOException {
        Table table = open((marked ? "\ufeff" : "") + "name,n\nZo\u00eb \ud83d\ude00,1\n", charset);
        assertThat(shown(table)).containsExactly("name/n", "Zo\u00eb \ud83d\ude00/1");
        assertThat(notesOf(table)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "windows-1252, Caf\u00e9 M\u00fcller",
        "windows-1252, \u00a3 5 \u20ac6 7\u00b0 \u00bd",
        "windows-1251, \u0441\u0435\u0433\u043e\u0434\u043d\u044f \u0432 \u0433\u043e\u0440\u043e\u0434\u0435 \u0445\u043e\u0440\u043e\u0448\u0430\u044f \u043f\u043e\u0433\u043e\u0434\u0430 \u0438 \u043c\u044b \u0438\u0434\u0451\u043c \u0433\u0443\u043b\u044f\u0442\u044c",
        "windows-31j, \u304d\u3087\u3046\u306f\u5929\u6c17\u304c\u3044\u3044\u306e\u3067\u516c\u5712\u3092\u6563\u6b69\u3057\u307e\u3059",
        "x-windows-949, \uc624\ub298\uc740 \ub0a0\uc528\uac00 \uc88b\uc544\uc11c \uacf5\uc6d0\uc5d0 \uac11\ub2c8\ub2e4"
    })
    void aCodePageIsDetectedAndNamed(String charset, String words) throws IOException {
        Table table = open("text,n\n" + (words + ",1\n").repeat(5), charset);
        assertThat(shown(table).get(1)).isEqualTo(words + "/1");
        assertThat(notesOf(table))
                .singleElement()
                .asString()
                .containsIgnoringCase(charset)
                .contains(words.split(" ", -1)[0], "--encoding");
    }

    @Test
    void aCodePageThatCannotBeToldIsAskedFor() {
        assertRefused(
                () -> open("a\n\u0081\u00ff\u0081\u00ff\u0090\u00ff\n", "ISO-8859-1"), "cannot be told", "--encoding");
    }

    @Test
    void aGivenEncodingIsNotQuestionedUnlessTheFileHasAMark() throws IOException {
        Table table = open("a\n\u00e9\n", encoded(ISO_8859_1));
        assertThat(shown(table)).containsExactly("a", "\u00c3\u00a9");
        assertThat(notesOf(table)).isEmpty();
        assertThat(shown(open("\ufeffa\n\u00e9\n", encoded(ISO_8859_1)))).containsExactly("a", "\u00e9");
    }

    @Test
    void bytesThatDoNotFitTheGivenEncodingStopTheTable() {
        assertRefused(
                () -> open("t.csv", "a\n\u00e9\n".getBytes(ISO_8859_1), encoded(UTF_8)),
                "not valid UTF-8",
                "--encoding");
    }

    @Test
    void aStrayByteInUtf8IsNamedByItsLine() {
        assertRefused(
                () -> open("a\n\u00c3\u00a9\n\u00c3\u00a9\n\u00e9\n", "ISO-8859-1"), "looks like UTF-8", "line 4");
    }

    @Test
    void theWholeFileDecidesItsEncoding() throws IOException {
        assertThat(shown(open("a\n" + ("x".repeat(999) + "\n").repeat(80) + "caf\u00e9\n", "windows-1252")))
                .endsWith("caf\u00e9");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"\u00d0\u00cf\u0011\u00e0", "%PDF-1.7", "PAR1", "BZh91AY&SY", "\u00fd7zXZ", "(\u00b5/\u00fd"})
    void aKnownBinaryFormatIsRefused(String signature) {
        assertRefused(() -> open(signature + "a,b\n1,2\n", "ISO-8859-1"), "binary file", ".xlsx or CSV");
    }

    @Test
    void aFileWithNulsIsNotText() {
        assertRefused(() -> open("first file\0second file\0"), "is not text", "-0");
    }
}
