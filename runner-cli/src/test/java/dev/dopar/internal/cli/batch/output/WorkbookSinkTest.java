package dev.dopar.internal.cli.batch.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.cli.table.Cell.Form;
import dev.dopar.internal.cli.table.Table;
import dev.dopar.internal.cli.table.TableSource;
import dev.dopar.internal.cli.table.Tables;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkbookSinkTest {
    private static final List<String> COLUMNS = List.of("a", "b");

    @TempDir
    Path temp;

    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private final WorkbookSink sink = new WorkbookSink(bytes);

    private Table finished(List<String> columns, String sheet) throws IOException {
        sink.finish(columns);
        Path file = Files.write(temp.resolve("out.xlsx"), bytes.toByteArray());
        return Tables.open(
                TableSource.of(file.toString(), false), new Tables.Hints(null, null, List.of(), sheet, List.of()));
    }

    private Cell readBack(Cell cell) throws IOException {
        sink.write(COLUMNS, List.of(cell, Cell.plain("end")));
        return finished(COLUMNS, null).rows().next().cells().get(0);
    }

    @ParameterizedTest
    @CsvSource({
        "12, PLAIN, LITERAL",
        "-1.5, PLAIN, LITERAL",
        "007, PLAIN, QUOTED",
        "1.50, PLAIN, QUOTED",
        "1e5, PLAIN, QUOTED",
        "123456789012345, PLAIN, LITERAL",
        "1234567890123456, PLAIN, QUOTED",
        "true, PLAIN, QUOTED",
        "=1+1, PLAIN, QUOTED",
        "12, QUOTED, QUOTED",
        "2025-03-04, QUOTED, QUOTED",
        "true, LITERAL, LITERAL",
        "false, LITERAL, LITERAL",
        "123456789012345, LITERAL, LITERAL",
        "1234567890123456, LITERAL, QUOTED",
        "0.30000000000000004, LITERAL, LITERAL",
        "0.1234567890123456789, LITERAL, QUOTED",
        "1E+300, LITERAL, LITERAL",
        "1E+999, LITERAL, QUOTED",
        "NaN, LITERAL, QUOTED",
        "2025-03-04, PLAIN, DATE",
        "2025-02-30, PLAIN, QUOTED",
        "03/04/2025, PLAIN, QUOTED",
        "2025-03-04T10:15:30, DATE, DATE",
        "1900-03-01, DATE, DATE",
        "1900-02-28, DATE, QUOTED",
        "[1], JSON, QUOTED",
        "'', NULL, NULL"
    })
    void aCellGetsAWorkbooksTypeOnlyIfItLosesNothing(String text, Form written, Form read) throws IOException {
        assertThat(readBack(new Cell(text, written))).isEqualTo(new Cell(text, read));
    }

    @ParameterizedTest
    @CsvSource({"32767,0", "32768,1"})
    void textIsCutToWhatACellHoldsWithARemark(int length, int remarks) throws IOException {
        assertThat(readBack(Cell.plain("x".repeat(length))).raw()).hasSize(32_767);
        assertThat(sink.remarks()).hasSize(remarks).allMatch(remark -> remark.startsWith("1 cell had to be cut"));
    }

    @Test
    void rowsKeepTheirOrderPastThoseHeldInMemory() throws IOException {
        List<Cell> cells = IntStream.range(0, 450)
                .mapToObj(day -> Cell.ofResult(LocalDate.of(2025, 1, 1).plusDays(day)))
                .toList();
        for (Cell cell : cells) {
            sink.write(List.of("day"), List.of(cell));
            sink.flush();
        }
        assertThat(finished(List.of("day"), null).rows())
                .toIterable()
                .map(row -> row.cells().get(0))
                .isEqualTo(cells);
    }

    @Test
    void rowsPastTheEndOfASheetGoOnAnother() throws IOException {
        for (int row = 0; row < 1_048_575; row++) {
            sink.write(COLUMNS, List.of());
        }
        assertThat(sink.remarks()).isEmpty();
        sink.write(COLUMNS, List.of(Cell.plain("x"), Cell.plain("y")));
        Table second = finished(COLUMNS, "results 2");
        assertThat(second.columns()).isEqualTo(COLUMNS);
        assertThat(second.rows())
                .toIterable()
                .map(row -> row.cells().get(0).raw())
                .containsExactly("x");
        assertThat(sink.remarks()).singleElement().asString().contains("2 sheets");
    }

    @Test
    void aWorkbookHolds16384Columns() throws IOException {
        assertThat(finished(Collections.nCopies(16_384, "c"), null).columns()).hasSize(16_384);
        assertThatThrownBy(() -> new WorkbookSink(new ByteArrayOutputStream()).finish(Collections.nCopies(16_385, "c")))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("16,384 columns");
    }
}
