package dev.dopar.internal.util;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class TextTest {
    static final class Nested {
        int field;
    }

    private record Printing(Supplier<String> text) {
        @Override
        public String toString() {
            return text.get();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "0, 0 B",
        "999, 999 B",
        "1000, 1.0 kB",
        "1550000, 1.6 MB",
        "999949, 999.9 kB",
        "999950, 1.0 MB",
        "1073741824, 1.1 GB",
        "1000000000000, 1.0 TB",
        "5000000000000000, 5000.0 TB"
    })
    void aSizeIsInTheLargestDecimalUnitThatFits(long count, String text) {
        assertThat(Text.bytes(count)).isEqualTo(text);
    }

    @ParameterizedTest
    @CsvSource({
        "PT0S, 0 ms",
        "PT0.999S, 999 ms",
        "PT1S, 1 s",
        "PT1.099S, 1 s",
        "PT1.1S, 1.1 s",
        "PT59.999S, 59.9 s",
        "PT1M, 1 min 0 s",
        "PT59M59S, 59 min 59 s",
        "PT1H, 1 h 0 min",
        "PT49H5M59S, 49 h 5 min"
    })
    void aTimeHasAtMostTwoUnits(Duration duration, String text) {
        assertThat(Text.duration(duration)).isEqualTo(text);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"0|0 tasks", "1|1 task", "2|2 tasks", "999|999 tasks", "1000|1,000 tasks"})
    void onlyOneIsSingular(long count, String text) {
        assertThat(Text.count(count, "task")).isEqualTo(text);
    }

    @Test
    void numbersIgnoreTheUsersLocale() {
        Locale before = Locale.getDefault(Locale.Category.FORMAT);
        Locale.setDefault(Locale.Category.FORMAT, Locale.GERMANY);
        try {
            assertThat(Text.number(-1_234_567)).isEqualTo("-1,234,567");
            assertThat(Text.bytes(1500)).isEqualTo("1.5 kB");
        } finally {
            Locale.setDefault(Locale.Category.FORMAT, before);
        }
    }

    static Stream<Arguments> values() {
        return Stream.of(
                arguments(null, "null"),
                arguments(7, "7"),
                arguments("7", "\"7\""),
                arguments(new StringBuilder("a\nb"), "\"a b\""),
                arguments("x".repeat(80), '"' + "x".repeat(80) + '"'),
                arguments("x".repeat(81), '"' + "x".repeat(80) + "...\""),
                arguments(List.of("x".repeat(79)), "[" + "x".repeat(79) + "..."),
                arguments(new int[3], "int[3]"),
                arguments(new String[2], "java.lang.String[2]"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("values")
    void aValueTakesOneShortLine(Object value, String text) {
        assertThat(Text.value(value)).isEqualTo(text);
    }

    @Test
    void aBrokenToStringIsNamedAndNotThrown() {
        String start = "[" + Printing.class.getName() + ": toString() threw ";
        assertThat(Text.safely(new Printing(() -> {
                    throw new IllegalStateException();
                })))
                .isEqualTo(start + "java.lang.IllegalStateException]");
        assertThat(Text.safely(new Printing(() -> {
                    throw new StackOverflowError();
                })))
                .isEqualTo(start + "java.lang.StackOverflowError]");
        assertThat(Text.value(new Printing(() -> null))).isEqualTo("null");
    }

    @Test
    void controlCharactersBecomeSpacesAndOtherTextStays() {
        assertThat(Text.oneLine("a\033[2J\r\0\177\u009b\u00e5~", 20)).isEqualTo("a [2J    \u00e5~");
    }

    @Test
    void onlyTheJdksTypesKeepTheirPackage() {
        Runnable lambda = () -> {};
        assertThat(Stream.of(int.class, List.class, TextTest.class, TextTest[][].class, lambda.getClass())
                        .map(Text::type))
                .containsExactly("int", "java.util.List", "TextTest", "TextTest[][]", "lambda");
    }

    @Test
    void aFieldIsNamedAsInTheSource() throws NoSuchFieldException {
        assertThat(Text.member(Nested.class.getDeclaredField("field"))).isEqualTo("TextTest.Nested.field");
        assertThat(Text.member(System.class.getField("out"))).isEqualTo("java.lang.System.out");
    }

    @ParameterizedTest
    @CsvSource({
        "'', '', 0",
        "'', abc, 3",
        "same, same, 0",
        "cat, cut, 1",
        "cat, cart, 1",
        "ab, ba, 2",
        "a, A, 1",
        "kitten, sitting, 3",
        "flaw, lawn, 2"
    })
    void theDistanceIsTheFewestEditsEitherWay(String a, String b, int edits) {
        assertThat(Text.distance(a, b)).isEqualTo(edits);
        assertThat(Text.distance(b, a)).isEqualTo(edits);
    }

    @Test
    void theThreeNearestNamesComeOnceEachWhateverTheirCase() {
        assertThat(Text.nearest("Model", List.of("weights", "modules", "models", "models", "MODEL")))
                .containsExactly("MODEL", "models", "modules");
        assertThat(Text.nearest("model", List.of())).isEmpty();
    }

    @Test
    void columnsAreTwoSpacesApartAndLinesEndWithoutSpaces() {
        assertThat(Text.table(List.of(List.of("id", "state", "task"), List.of("1234", "up", ""), List.of("", "", "7"))))
                .isEqualTo("id    state  task\n1234  up\n             7");
    }
}
