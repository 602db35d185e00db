package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.cli.table.Cell.Form;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The workbooks are written as XML, so that no library's idea of the format is tested against itself. */
class WorkbookTableTest extends WithTableFiles {
    private static final String MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private static final String PACKAGE = "http://schemas.openxmlformats.org/package/2006/";
    private static final String RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private static final String TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.";

    private record Sheet(String name, String state, String rows) {}

    private String properties = "";
    private String customFormat = "0.0";
    private int formatId = 164;

    private static String text(String text) {
        return "t='inlineStr'><is><t xml:space='preserve'>" + text + "</t></is>";
    }

    /** Each cell is what follows its address, or is empty to be left out. */
    private static String row(int number, String... cells) {
        StringBuilder xml = new StringBuilder("<row r='" + number + "'>");
        for (int i = 0; i < cells.length; i++) {
            xml.append(cells[i].isEmpty() ? "" : "<c r='" + (char) ('A' + i) + number + "' " + cells[i] + "</c>");
        }
        return xml + "</row>";
    }

    private static Sheet sheet(String name, String state) {
        return new Sheet(name, state, row(1, text("from")) + row(2, text(name)));
    }

    private static byte[] zip(Map<String, String> parts) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
            for (Map.Entry<String, String> part : parts.entrySet()) {
                zip.putNextEntry(new ZipEntry(part.getKey()));
                zip.write(part.getValue().getBytes(UTF_8));
            }
        }
        return bytes.toByteArray();
    }

    private static String relation(String id, String type, String target) {
        return "<Relationship Id='%s' Type='%s/%s' Target='%s'/>".formatted(id, RELATIONS, type, target);
    }

    private static String relations(CharSequence all) {
        return "<Relationships xmlns='" + PACKAGE + "relationships'>" + all + "</Relationships>";
    }

    private static String contentType(String part, String type) {
        return "<Override PartName='/xl/%s' ContentType='%s%s+xml'/>".formatted(part, TYPE, type);
    }

    private byte[] workbook(Sheet... sheets) throws IOException {
        Map<String, String> parts = new LinkedHashMap<>();
        StringBuilder list = new StringBuilder();
        StringBuilder links = new StringBuilder();
        StringBuilder types = new StringBuilder(contentType("workbook.xml", "sheet.main"));
        for (String part : List.of("styles", "sharedStrings")) {
            links.append(relation(part, part, part + ".xml"));
            types.append(contentType(part + ".xml", part));
        }
        for (int i = 1; i <= sheets.length; i++) {
            Sheet sheet = sheets[i - 1];
            String part = "worksheets/sheet" + i + ".xml";
            list.append("<sheet name='%s' state='%s' sheetId='%d' r:id='rId%d'/>"
                    .formatted(sheet.name(), sheet.state(), i, i));
            links.append(relation("rId" + i, "worksheet", part));
            types.append(contentType(part, "worksheet"));
            parts.put(
                    "xl/" + part,
                    "<worksheet xmlns='%s'><sheetData>%s</sheetData></worksheet>".formatted(MAIN, sheet.rows()));
        }
        parts.put(
                "[Content_Types].xml",
                "<Types xmlns='" + PACKAGE + "content-types'>"
                        + "<Default Extension='rels' ContentType='application/vnd.openxmlformats-package.relationships+xml'/>"
                        + types + "</Types>");
        parts.put("_rels/.rels", relations(relation("rId1", "officeDocument", "xl/workbook.xml")));
        parts.put("xl/_rels/workbook.xml.rels", relations(links));
        parts.put(
                "xl/workbook.xml",
                "<workbook xmlns='%s' xmlns:r='%s'><workbookPr %s/><sheets>%s</sheets></workbook>"
                        .formatted(MAIN, RELATIONS, properties, list));
        parts.put("xl/sharedStrings.xml", """
                <sst xmlns='%s'><si><t>shared</t></si><si><r><t>ri</t></r><r><t>ch</t></r></si></sst>""".formatted(MAIN));
        parts.put("xl/styles.xml", """
                <styleSheet xmlns='%s'><numFmts count='1'><numFmt numFmtId='164' formatCode='%s'/></numFmts>
                <cellXfs count='2'><xf numFmtId='0'/><xf numFmtId='%d'/></cellXfs></styleSheet>""".formatted(MAIN, customFormat, formatId));
        return zip(parts);
    }

    private Table openRows(String... rows) throws IOException {
        return open("t.xlsx", workbook(new Sheet("One", "visible", String.join("", rows))), NO_HINTS);
    }

    private Cell read(String cell) throws IOException {
        Row row = rowsOf(openRows(row(1, text("a"), text("b")), row(2, cell, text("end"))))
                .get(0);
        assertThat(row.problem()).isNull();
        return row.cells().get(0);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            t='s'><v>0</v>                             | shared           | QUOTED
            t='s'><v>1</v>                             | rich             | QUOTED
            t='inlineStr'><is><t>007</t></is>          | 007              | QUOTED
            t='inlineStr'><is><t>a_x0024_b</t></is>    | a$b              | QUOTED
            t='inlineStr'><is><t>_x005F_x0041_</t></is>| _x0041_          | QUOTED
            t='b'><v>1</v>                             | true             | LITERAL
            t='b'><v>0</v>                             | false            | LITERAL
            t='e'><v>#DIV/0!</v>                       | #DIV/0!          | QUOTED
            t='str'><f>A1</f><v>made</v>               | made             | QUOTED
            ><f>1+1</f><v>2</v>                        | 2                | LITERAL
            ><v>1200</v>                               | 1200             | LITERAL
            ><v>3.0</v>                                | 3                | LITERAL
            ><v>0.10000000000000001</v>                | 0.1              | LITERAL
            ><v>-1.5E-3</v>                            | -0.0015          | LITERAL
            ><v>1E+300</v>                             | 1E+300           | LITERAL
            ><v>1E+999</v>                             | 1E+999           | PLAIN
            ><v>9007199254740993</v>                   | 9007199254740993 | LITERAL
            s='1'>                                     | ``               | NULL
            ``                                         | ``               | NULL
            """)
    void aCellKeepsItsType(String xml, String text, Form form) throws IOException {
        assertThat(read(xml)).isEqualTo(new Cell(text, form));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            yyyy-mm-dd          | 45658    | 2025-01-01          | DATE
            mm/dd/yy hh:mm      | 45658.75 | 2025-01-01T18:00:00 | DATE
            [$-409]mmm yy       | 45658    | 2025-01-01          | DATE
            d/m/yyyy            | 1        | 1900-01-01          | DATE
            d/m/yyyy            | 59       | 1900-02-28          | DATE
            d/m/yyyy            | 61       | 1900-03-01          | DATE
            d/m/yyyy            | 2958465  | 9999-12-31          | DATE
            d/m/yyyy            | 2958466  | 2958466             | LITERAL
            d/m/yyyy            | -1       | -1                  | LITERAL
            h:mm AM/PM          | 0.5625   | 13:30:00            | QUOTED
            h:mm                | 45658.5  | 2025-01-01T12:00:00 | DATE
            [h]:mm:ss           | 1.5      | 36:00:00            | QUOTED
            00000               | 123      | 00123               | QUOTED
            00000               | 123456   | 123456              | LITERAL
            0%                  | 0.45     | 0.45                | LITERAL
            0.0 "days"          | 2.5      | 2.5                 | LITERAL
            0\\m                | 2        | 2                   | LITERAL
            0.00;[Red]-0.00     | 2.5      | 2.5                 | LITERAL
            """)
    void itsFormatTellsWhatANumberMeans(String format, String stored, String text, Form form) throws IOException {
        customFormat = format;
        assertThat(read("s='1'><v>" + stored + "</v>")).isEqualTo(new Cell(text, form));
    }

    @ParameterizedTest
    @CsvSource({
        "2,45658,45658",
        "14,45658,2025-01-01",
        "21,0.25,06:00:00",
        "31,45658,2025-01-01",
        "46,2,48:00:00",
        "49,7,7",
        "57,45658,2025-01-01"
    })
    void aBuiltInFormatIsKnownByItsNumber(int id, String stored, String text) throws IOException {
        formatId = id;
        assertThat(read("s='1'><v>" + stored + "</v>").text()).isEqualTo(text);
    }

    @Test
    void aWorkbookMayCountItsDaysFrom1904() throws IOException {
        properties = "date1904='true'";
        formatId = 14;
        assertThat(read("s='1'><v>366</v>").text()).isEqualTo("1905-01-01");
    }

    @Test
    void aTitleEmptyRowsAndARepeatedHeaderAreLeftOut() throws IOException {
        String[] header = {text("a"), text(" b ")};
        Table table = openRows(
                row(1, text("Sales")),
                row(3, header),
                row(4, text("x"), text("y")),
                row(5, "s='1'>"),
                row(6, header),
                row(9, text("z")));
        assertThat(table.columns()).containsExactly("a", "b");
        assertThat(rowsOf(table)).map(row -> row.line() + " " + shown(row)).containsExactly("4 x/y", "9 z/");
        assertThat(table.size()).isEqualTo(2);
        assertThat(notesOf(table)).hasSize(2).anyMatch(note -> note.contains("on line 3"));
    }

    @Test
    void cellsBesideTheHeaderGetAColumnWithoutANameUnlessTheyComeLate() throws IOException {
        String header = row(1, text("a"), text("b"));
        String[] wide = {text("x"), text("y"), text("z")};
        assertThat(shown(openRows(header, row(2, wide)))).containsExactly("a/b/", "x/y/z");
        String body = IntStream.rangeClosed(2, 100)
                .mapToObj(i -> row(i, text("x"), text("y")))
                .collect(Collectors.joining());
        assertThat(shown(openRows(header, body, row(101, wide))))
                .endsWith("x/y", "x/y ! line 101 has cells to the right of the last column: \"z\"");
    }

    @Test
    void aFormulaWithoutAResultIsThatRowsError() throws IOException {
        List<Row> rows = rowsOf(openRows(row(1, text("a")), row(2, "><f>1+1</f>"), row(3, text("x"))));
        assertThat(rows.get(0).problem()).contains("A2", "no stored result");
        assertThat(shown(rows.get(1))).isEqualTo("x");
    }

    @Test
    void theFirstVisibleSheetIsReadWithANoteOfTheOthers() throws IOException {
        Table table = open(
                "t.xlsx", workbook(sheet("Old", "hidden"), sheet("One", "visible"), sheet("Two", "visible")), NO_HINTS);
        assertThat(shown(table)).containsExactly("from", "One");
        assertThat(notesOf(table)).singleElement().asString().contains("\"Two\"", "\"One\" is read", "--sheet");
    }

    @ParameterizedTest
    @CsvSource({"Old,Old", "old,Old", "Q 1,Q 1", "Q1,Q1"})
    void aSheetIsChosenByItsExactNameOrElseAsColumnsAre(String given, String chosen) throws IOException {
        byte[] file = workbook(sheet("Q1", "visible"), sheet("Q 1", "visible"), sheet("Old", "hidden"));
        Table table = open("t.xlsx", file, onSheet(given));
        assertThat(shown(table)).containsExactly("from", chosen);
        assertThat(notesOf(table)).isEmpty();
    }

    @Test
    void aSheetThatCannotBeChosenOrIsEmptyIsRefused() throws IOException {
        byte[] file = workbook(sheet("Q1", "hidden"), sheet("Q 1", "veryHidden"));
        assertRefused(() -> open("a.xlsx", file, onSheet("Q2")), "no sheet \"Q2\"", "\"Q1\", \"Q 1\"");
        assertRefused(() -> open("b.xlsx", file, onSheet("q1")), "no sheet \"q1\"");
        assertRefused(() -> open("c.xlsx", file, NO_HINTS), "no visible sheet");
        assertRefused(() -> openRows(), "\"One\"", "is empty", "--sheet");
    }

    @Test
    void whatIsNoWholeWorkbookIsRefused() throws IOException {
        byte[] file = workbook(sheet("One", "visible"));
        assertRefused(() -> open("a.xlsx.gz", gzip(file), NO_HINTS), "must be given as an .xlsx file");
        assertRefused(() -> open("b.xlsx", Arrays.copyOf(file, 200), NO_HINTS), "Cannot read", "b.xlsx");
        assertRefused(() -> open("c.zip", zip(Map.of("t.csv", "a\n1\n")), NO_HINTS), "no .xlsx workbook");
        assertRefused(() -> openRows(row(1, text("a")), "<row r='2'><c></row>"), "t.xlsx", "damaged");
    }

    @Test
    void aCellOverTheLimitStopsTheTable() {
        assertRefused(() -> read(text("x".repeat(LONGEST_CELL + 1))), "cell A2 is longer than");
    }
}
