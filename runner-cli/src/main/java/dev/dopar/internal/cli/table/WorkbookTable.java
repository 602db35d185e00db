package dev.dopar.internal.cli.table;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/** One sheet of an .xlsx file. A row's line is its number in the sheet. */
final class WorkbookTable extends TableWithHeader {
    static final String SIGNATURE = "PK\3\4";

    private final ReadableWorkbook workbook;
    private final Sheet sheet;

    WorkbookTable(TableSource source, Tables.Hints hints) throws IOException {
        super(source.name);
        File file = source.plainFile()
                .orElseThrow(
                        () -> new UsageException(source.name + " is a workbook, which must be given as an .xlsx file."))
                .toFile();
        checkSize(file);
        workbook = guarded(() -> new ReadableWorkbook(file, new ReadingOptions(true, true)));
        sheet = choose(workbook.getSheets().toList(), hints.sheet());
        List<Row> first = new ArrayList<>();
        try (RowReader records = records(true)) {
            for (Row row = records.next();
                    row != null && first.size() < HeaderDetector.SAMPLED_RECORDS;
                    row = records.next()) {
                first.add(row);
            }
        }
        if (first.isEmpty()) {
            throw new UsageException(
                    "The sheet \"" + sheet.getName() + "\" of " + name() + " is empty. Name another with --sheet.");
        }
        HeaderDetector header = HeaderDetector.among(first, hints.wanted());
        List<String> names =
                new ArrayList<>(header.row().cells().stream().map(Cell::trimmed).toList());
        int widest = first.stream().mapToInt(row -> row.cells().size()).max().orElseThrow();
        names.addAll(Collections.nCopies(widest - names.size(), ""));
        useHeader(header, names);
    }

    @Override
    boolean isComplete() {
        return true;
    }

    @Override
    @Nullable
    String widthProblem(Row record, int named, List<Cell> extra) {
        return extra.stream().allMatch(Cell::isEmpty)
                ? null
                : "line " + record.line() + " has cells to the right of the last column: "
                        + ColumnNames.list(extra.stream().map(Cell::raw).toList());
    }

    @Override
    RowReader records(boolean surveying) throws IOException {
        Stream<org.dhatim.fastexcel.reader.Row> stream = guarded(sheet::openStream);
        Iterator<org.dhatim.fastexcel.reader.Row> all = stream.iterator();
        WorkbookCells cells = new WorkbookCells(workbook.isDate1904());
        return new RowReader() {
            @Override
            public @Nullable Row next() throws IOException {
                return guarded(() -> {
                            while (all.hasNext()) {
                                Row row = cells.of(all.next());
                                if (row.problem() != null || !row.cells().isEmpty()) {
                                    return Optional.of(row);
                                }
                            }
                            return Optional.<Row>empty();
                        })
                        .orElse(null);
            }

            @Override
            public void close() {
                stream.close();
            }
        };
    }

    private Sheet choose(List<Sheet> sheets, @Nullable String wanted) {
        List<String> names = sheets.stream().map(Sheet::getName).toList();
        if (wanted != null) {
            List<Integer> found =
                    names.contains(wanted) ? List.of(names.indexOf(wanted)) : ColumnNames.findWithUnit(names, wanted);
            if (found.size() != 1) {
                throw new UsageException(name() + " has no sheet \"" + wanted + "\". Give --sheet one of: "
                        + ColumnNames.list(names) + ".");
            }
            return sheets.get(found.get(0));
        }
        List<Sheet> visible = sheets.stream()
                .filter(each -> each.getVisibility() == SheetVisibility.VISIBLE)
                .toList();
        if (visible.isEmpty()) {
            throw new UsageException(name() + " has no visible sheet. Name one with --sheet.");
        } else if (visible.size() > 1) {
            note(name() + " has the sheets " + ColumnNames.list(names) + ". \""
                    + visible.get(0).getName() + "\" is read; for another, use --sheet.");
        }
        return visible.get(0);
    }

    /** Checks the size by expanding the archive, whose stated sizes may be false. Only sheets are streamed. */
    private void checkSize(File file) throws IOException {
        long total = 0;
        long inMemory = 0;
        long memoryLimit = Runtime.getRuntime().maxMemory() / 4;
        byte[] block = new byte[1 << 16];
        try (ZipFile zip = new ZipFile(file)) {
            if (zip.stream().noneMatch(entry -> entry.getName().matches("(?i).*workbook\\d*\\.xml"))) {
                throw new UsageException(
                        name() + " is an archive, but no .xlsx workbook. Save the table as .xlsx or CSV.");
            }
            for (ZipEntry entry : Collections.list(zip.entries())) {
                boolean isKeptInMemory =
                        entry.getName().matches("(?i).*(strings|styles|workbook\\d*|types])\\.xml(\\.rels)?");
                try (InputStream in = zip.getInputStream(entry)) {
                    for (int count = in.read(block); count >= 0; count = in.read(block)) {
                        total += count;
                        inMemory += isKeptInMemory ? count : 0;
                        DecompressionLimit.check(file.length(), total);
                        if (inMemory > memoryLimit) {
                            throw tooLarge();
                        }
                    }
                }
            }
        }
    }

    /** Runs a call into the workbook library, and translates the many ways in which it reports a damaged file. */
    private static <T> T guarded(Callable<T> reading) throws IOException {
        try {
            return reading.call();
        } catch (OutOfMemoryError e) {
            throw tooLarge();
        } catch (IOException | MalformedTableException e) {
            throw e;
        } catch (Exception e) {
            throw new MalformedTableException("it is damaged (" + Text.oneLine(String.valueOf(e.getMessage()), 200)
                    + "). Open it and save it again, or save it as CSV");
        }
    }

    private static MalformedTableException tooLarge() {
        return new MalformedTableException("its texts take more than a quarter of the command's "
                + Text.bytes(Runtime.getRuntime().maxMemory())
                + " of memory. Save it as CSV, or raise -Xmx in DOPAR_OPTS");
    }
}
