package dev.dopar.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.ArgCheck;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ArgCheckTest {
    @Test
    void goodValuesPass() {
        assertThat(List.of(
                        ArgCheck.type("x", 1, int.class),
                        ArgCheck.length("x", "\uD83D\uDE00b", 2),
                        ArgCheck.length("x", new int[3], 1, 3),
                        ArgCheck.wholeNumber("x", 3.0),
                        ArgCheck.proportion("x", 1),
                        ArgCheck.range("x", 0.1, new BigDecimal("0.1"), Double.POSITIVE_INFINITY),
                        ArgCheck.notNegative("x", -0.0),
                        ArgCheck.finite("x", new BigDecimal("1e400")),
                        ArgCheck.notMissing("x", 0),
                        ArgCheck.oneOf("x", "a", Set.of("a")),
                        ArgCheck.allOf("x", List.of(), Set.of("a"))))
                .noneMatch(ArgCheck::hasProblem);
    }

    @Test
    void eachProblemIsASentence() {
        List<ArgCheck> checks = List.of(
                ArgCheck.type("x", "1", int.class),
                ArgCheck.length("x", List.of(1), 2, 3),
                ArgCheck.wholeNumber("x", 3.5),
                ArgCheck.proportion("x", Double.NaN),
                ArgCheck.range("x", Long.MAX_VALUE, 0, Long.MAX_VALUE - 1),
                ArgCheck.notNegative("x", null),
                ArgCheck.finite("x", 1 / 0.0),
                ArgCheck.notMissing("x", " ").withContext("row 3"),
                ArgCheck.oneOf("x", "c", List.of("a", "b")),
                ArgCheck.allOf("x", List.of("a", "c"), List.of("a")));
        assertThat(checks).allMatch(check -> check.hasProblem() && check.name().equals("x"));
        assertThat(checks)
                .extracting(ArgCheck::message)
                .containsExactly(
                        "x must be of type int, but is \"1\" of type String.",
                        "x must have a length from 2 to 3, but is [1], of length 1.",
                        "x must be a whole number, but is 3.5.",
                        "x must be a proportion from 0 to 1, but is NaN.",
                        "x must be from 0 to 9223372036854775806, but is 9223372036854775807.",
                        "x must not be negative, but is missing.",
                        "x must be finite, but is Infinity.",
                        "x is missing (row 3).",
                        "x must be one of \"a\", \"b\", but is \"c\".",
                        "x must hold only \"a\", but holds \"c\".");
    }

    @Test
    void problemsAreThrownTogether() {
        assertThatThrownBy(() -> ArgCheck.requireAll(
                        ArgCheck.notMissing("a", null),
                        ArgCheck.finite("b", 1),
                        ArgCheck.notMissing("c", Optional.empty())))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage("2 problems:\n  a is missing.\n  c is missing.");
    }
}
