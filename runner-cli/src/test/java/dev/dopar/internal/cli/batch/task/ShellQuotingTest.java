package dev.dopar.internal.cli.batch.task;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ShellQuotingTest {
    @ParameterizedTest
    @ValueSource(strings = {"a", "--flag", "../a_b/c+1.txt"})
    void aHarmlessWordIsShownBare(String word) {
        assertThat(ShellQuoting.quoted(word)).isEqualTo(word);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a b", "$HOME", "*", "a;b", "`a`", "~", "#", "a\n", "a\\b", "\"", "A=1", "{a,b}"})
    void whatAShellWouldInterpretIsQuoted(String word) {
        assertThat(ShellQuoting.quoted(word)).isEqualTo("'" + word + "'");
    }

    @Test
    void anApostropheIsPutInDoubleQuotes() {
        assertThat(ShellQuoting.quoted("it's")).isEqualTo("'it'\"'\"'s'");
    }

    @Test
    void aSettingIsQuotedOnlyWhereItMustBe() {
        assertThat(ShellQuoting.setting("--each", "n", "1,2")).isEqualTo("--each n=1,2");
        assertThat(ShellQuoting.setting("--column", "w", "Weight (kg)")).isEqualTo("--column 'w=Weight (kg)'");
    }
}
