package dev.dopar.internal.cli.batch.task;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;

/** Keeps the checksum and size of a row's {@code --stdout} file in its result, for a resumed batch to check. */
public final class OutputFileChecksum {
    /** The name of the entry in the result row, which no column can have. */
    private static final String NAME = "\0file";

    private OutputFileChecksum() {}

    static Object[][] addedTo(Object[][] rows, CRC32C checksum, long size) {
        rows[0] = Stream.concat(Stream.of(NAME, of(checksum, size)), Stream.of(rows[0]))
                .toArray();
        return rows;
    }

    public static Object[][] removedFrom(Object[][] rows) {
        if (!isIn(rows)) {
            return rows;
        }
        Object[][] plain = rows.clone();
        plain[0] = Arrays.copyOfRange(rows[0], 2, rows[0].length);
        return plain;
    }

    public static boolean matches(Object[][] rows, Path file) {
        CRC32C checksum = new CRC32C();
        try (InputStream in = new CheckedInputStream(new FileInputStream(file.toFile()), checksum)) {
            long size = in.transferTo(OutputStream.nullOutputStream());
            return isIn(rows) && rows[0][1].equals(of(checksum, size));
        } catch (IOException e) {
            return false;
        }
    }

    private static boolean isIn(Object[][] rows) {
        return rows.length > 0 && rows[0].length > 0 && NAME.equals(rows[0][0]);
    }

    private static String of(CRC32C checksum, long size) {
        return checksum.getValue() + "/" + size;
    }
}
