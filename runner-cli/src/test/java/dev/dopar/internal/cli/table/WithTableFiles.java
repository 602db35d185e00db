package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.cli.program.UsageException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.zip.GZIPOutputStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.io.TempDir;

/** Writes files and opens them as tables. */
abstract class WithTableFiles {
    static final Tables.Hints NO_HINTS = wanting();
    static final int LONGEST_CELL = 8 << 20;

    @TempDir
    Path temp;

    static Tables.Hints wanting(String... columns) {
        return new Tables.Hints(null, null, List.of(), null, List.of(columns));
    }

    static Tables.Hints commented(String... prefixes) {
        return new Tables.Hints(null, null, List.of(prefixes), null, List.of());
    }

    static Tables.Hints encoded(Charset charset) {
        return new Tables.Hints(charset, null, List.of(), null, List.of());
    }

    static Tables.Hints onSheet(String sheet) {
        return new Tables.Hints(null, null, List.of(), sheet, List.of());
    }

    TableSource source(String name, byte[] content) throws IOException {
        return TableSource.of(Files.write(temp.resolve(name), content).toString(), false);
    }

    Table open(String name, byte[] content, Tables.Hints hints) throws IOException {
        return Tables.open(source(name, content), hints);
    }

    Table open(String text, Tables.Hints hints) throws IOException {
        return open("table.txt", text.getBytes(UTF_8), hints);
    }

    Table open(String text) throws IOException {
        return open(text, NO_HINTS);
    }

    static List<Row> rowsOf(Table table) {
        List<Row> rows = new ArrayList<>();
        table.rows().forEachRemaining(rows::add);
        return rows;
    }

    /** Gives the columns and then each row, with a slash between cells and any problem after an exclamation mark. */
    static List<String> shown(Table table) {
        List<String> lines = new ArrayList<>(List.of(String.join("/", table.columns())));
        rowsOf(table).forEach(row -> lines.add(shown(row)));
        return lines;
    }

    static String shown(Row row) {
        return row.cells().stream().map(Cell::text).collect(Collectors.joining("/"))
                + (row.problem() == null ? "" : " ! " + row.problem());
    }

    static List<String> notesOf(Table table) {
        List<String> notes = new ArrayList<>();
        table.sendNotesTo(notes::add);
        return notes;
    }

    static byte[] gzip(byte[] content) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(bytes)) {
            out.write(content);
        }
        return bytes.toByteArray();
    }

    static void assertRefused(ThrowingCallable opening, String... words) {
        assertThatThrownBy(opening).isInstanceOf(UsageException.class).hasMessageContainingAll(words);
    }
}
