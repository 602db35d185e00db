package dev.dopar.internal.cli.batch.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.internal.cli.table.Cell;
import dev.dopar.internal.util.PrivateTempDirectory;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Keeps rows in a temporary file until all columns are known, since any result that is a map may add one. */
final class DeferredHeaderSink implements RowSink {
    private static final Cell.Form[] FORMS = Cell.Form.values();

    private final RowSink target;
    private final int lastColumns;
    private final PrivateTempDirectory scratch = PrivateTempDirectory.create();
    private final File file = scratch.newFile("rows").toFile();
    private final DataOutputStream out;
    private long rows;

    /** New columns are inserted before the final {@code lastColumns} columns. */
    DeferredHeaderSink(RowSink target, int lastColumns) throws IOException {
        this.target = target;
        this.lastColumns = lastColumns;
        out = new DataOutputStream(new BufferedOutputStream(new FileOutputStream(file), 1 << 16));
    }

    @Override
    public void write(List<String> columns, List<Cell> cells) throws IOException {
        rows++;
        out.writeInt(cells.size());
        for (Cell cell : cells) {
            byte[] text = cell.raw().getBytes(UTF_8);
            out.writeByte(cell.form().ordinal());
            out.writeInt(text.length);
            out.write(text);
        }
    }

    @Override
    public void flush() {}

    @Override
    public void finish(List<String> columns) throws IOException {
        out.close();
        try (DataInputStream in = new DataInputStream(new BufferedInputStream(new FileInputStream(file), 1 << 16))) {
            for (long row = 0; row < rows; row++) {
                List<Cell> cells = new ArrayList<>(columns.size());
                for (int left = in.readInt(); left > 0; left--) {
                    Cell.Form form = FORMS[in.readByte()];
                    cells.add(new Cell(new String(in.readNBytes(in.readInt()), UTF_8), form));
                }
                cells.addAll(
                        cells.size() - lastColumns, Collections.nCopies(columns.size() - cells.size(), Cell.ABSENT));
                target.write(columns, cells);
            }
        }
        target.finish(columns);
    }

    @Override
    public List<String> remarks() {
        return target.remarks();
    }

    @Override
    public void close() throws IOException {
        try {
            out.close();
        } finally {
            scratch.delete();
        }
    }
}
