package dev.dopar.internal.cli.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.cli.table.Cell.Form;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FormulaGuardTest {
    @ParameterizedTest
    @ValueSource(strings = {"=1+1", "+A1", "-1+2", "@SUM(A1)", "--flag", " =1", "\tx", "\rx", "'=1", "''@a"})
    void whatASpreadsheetMayRunIsGuardedAndGivenBack(String text) {
        assertThat(FormulaGuard.isNeeded(text)).isTrue();
        assertThat(FormulaGuard.undo(new Cell("'" + text, Form.QUOTED))).isEqualTo(new Cell(text, Form.QUOTED));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " ", "'", "a=b", "'tis", "-5", "+1.5e3", "-1.234,5", "-5%", "'-5"})
    void numbersAndOtherTextAreLeftAlone(String text) {
        assertThat(FormulaGuard.isNeeded(text)).isFalse();
        assertThat(FormulaGuard.undo(Cell.plain(text))).isEqualTo(Cell.plain(text));
    }
}
