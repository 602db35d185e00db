package dev.dopar.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class ScriptSafeJsonTest {
    static Stream<Arguments> values() {
        return Stream.of(
                arguments(List.of(1, -2L, 0.5, true), "[1,-2,0.5,true]"),
                arguments(List.of(List.of(), Map.of(), new long[0], new long[] {1, -2}), "[[],{},[],[1,-2]]"),
                arguments(List.of("[", "{", ""), "[\"[\",\"{\",\"\"]"),
                arguments(new TreeMap<>(Map.of(1, Map.of("<", 2), 3, List.of(4))), "{\"1\":{\"\\u003c\":2},\"3\":[4]}"),
                arguments("\"\\\n", "\"\\\"\\\\\\n\""),
                arguments("\0\t\037 \u20ac", "\"\\u0000\\u0009\\u001f \u20ac\""),
                arguments("</script><!--", "\"\\u003c/script>\\u003c!--\""),
                arguments("\ud83d\ude00\ud83d", "\"\\ud83d\\ude00\\ud83d\""));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("values")
    void aValueIsWrittenAsJson(Object value, String json) {
        assertThat(ScriptSafeJson.of(value)).isEqualTo(json);
    }

    @Test
    void noCharacterCanEndTheElementOrBreakTheEncoding() {
        StringBuilder all = new StringBuilder();
        IntStream.rangeClosed(0, 0xffff).forEach(c -> all.append((char) c));

        String json = ScriptSafeJson.of(all.toString());

        assertThat(json.chars().filter(c -> c == '<' || c < ' ')).isEmpty();
        assertThat(UTF_8.newEncoder().canEncode(json)).isTrue();
    }
}
