package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.time.LocalDate;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkbooksIT extends InADirectory {
    private void writeOrders() throws IOException {
        try (OutputStream out = Files.newOutputStream(temp.resolve("in.xlsx"));
                Workbook workbook = new Workbook(out, "test", null)) {
            Worksheet orders = workbook.newWorksheet("Orders");
            List<String> header = List.of("zip", "price", "day", "paid", "note");
            header.forEach(name -> orders.value(0, header.indexOf(name), name));
            orders.value(1, 0, "01234");
            orders.value(1, 1, 1.234);
            orders.value(1, 2, LocalDate.of(2025, 4, 3));
            orders.style(1, 2).format("mm/dd/yy").set();
            orders.value(1, 3, true);
            orders.value(1, 4, "=1+1");
            Worksheet other = workbook.newWorksheet("Other");
            other.value(0, 0, "zip");
            other.value(1, 0, 99);
        }
    }

    @Test
    void cellsKeepTheirTypesInAndOut() throws Exception {
        writeOrders();
        write("F.java", """
                import java.time.LocalDate;
                class F {
                    record Due(String code, double total, LocalDate due) {}
                    static Due f(String zip, double price, LocalDate day, boolean paid) { return new Due(zip, 2 * price, day.plusDays(paid ? 1 : 0)); }
                }""");
        assertThat(run(0, "dopar batch in.xlsx --task F.java -o out.xlsx").err())
                .contains("\"Orders\" is read", "--sheet");
        try (ReadableWorkbook workbook =
                new ReadableWorkbook(temp.resolve("out.xlsx").toFile())) {
            Row row = workbook.getFirstSheet().read().get(1);
            assertThat(row.stream().limit(8).map(cell -> cell.getType() + " " + cell.getValue()))
                    .containsExactly(
                            "STRING 01234",
                            "NUMBER 1.234",
                            "NUMBER 45750.0",
                            "BOOLEAN true",
                            "STRING =1+1",
                            "STRING 01234",
                            "NUMBER 2.468",
                            "NUMBER 45751.0");
        }
        assertThat(commands("out.xlsx -- echo {code} {day} {due} {note}"))
                .containsExactly("echo 01234 2025-04-03 2025-04-04 '=1+1'");
    }

    @Test
    void aSheetIsChosenByName() throws Exception {
        writeOrders();
        assertThat(commands("in.xlsx --sheet other -- echo {zip}")).containsExactly("echo 99");
        assertThat(refusal("in.xlsx --sheet Third -- echo {zip}")).contains("\"Orders\", \"Other\"");
        run(0, "head -c 900 in.xlsx > cut.xlsx");
        assertThat(refusal("cut.xlsx -- echo {zip}")).contains("cut.xlsx");
    }

    @ParameterizedTest
    @CsvSource({"xl/worksheets/sheet1.xml, 200 times its size", "xl/sharedStrings.xml, -Xmx"})
    void oneThatExpandsTooFarIsRefusedUnderASmallHeap(String part, String reason) throws Exception {
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(temp.resolve("bomb.xlsx")))) {
            zip.putNextEntry(new ZipEntry("xl/workbook.xml"));
            zip.putNextEntry(new ZipEntry(part));
            for (int megabytes = 0; megabytes < 120; megabytes++) {
                zip.write(new byte[1_000_000]);
            }
        }
        assertThat(run(2, "export DOPAR_OPTS=-Xmx48m; dopar batch bomb.xlsx -- echo {a}")
                        .err())
                .contains(reason)
                .doesNotContain("\tat ");
    }
}
