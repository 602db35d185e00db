package dev.dopar.internal.cli.batch.task;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.AtomicOutputFile;
import dev.dopar.internal.util.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Receives a command's stdout, and builds the row's results from it. The bytes go to the row's {@code --stdout} file,
 * or else to the task's log and the table.
 */
public final class CommandOutput extends OutputStream {
    /** The most of stdout that goes in the table; a spreadsheet's cell holds little more. */
    public static final int MAX_STDOUT = 32_000;

    private static final int MAX_JSON = 8 << 20;

    private final @Nullable String name;
    private final boolean json;
    private final ByteArrayOutputStream head = new ByteArrayOutputStream();
    private @Nullable AtomicOutputFile file;
    private @Nullable OutputStream toFile;
    private final CRC32C checksum = new CRC32C();
    private long total;
    private boolean hasNul;

    /** {@code name} is the row's {@code --stdout} file, or null if it has none. */
    CommandOutput(@Nullable String name, boolean json) throws IOException {
        this.name = name;
        this.json = json;
        if (name != null) {
            try {
                Path path = ShellEnvironment.resolve(name);
                Path directory = path.toAbsolutePath().getParent();
                if (directory != null && !Files.isDirectory(directory)) {
                    Files.createDirectories(directory);
                }
                file = new AtomicOutputFile(path);
                toFile = new CheckedOutputStream(file.open(), checksum);
            } catch (IOException e) {
                throw cannotWrite(e);
            }
        }
    }

    @Override
    public void write(int one) throws IOException {
        write(new byte[] {(byte) one}, 0, 1);
    }

    @Override
    public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
        total += length;
        head.write(bytes, offset, Math.min(length, (json ? MAX_JSON : toFile == null ? MAX_STDOUT : 0) - head.size()));
        if (toFile != null) {
            try {
                toFile.write(bytes, offset, length);
            } catch (IOException e) {
                throw cannotWrite(e);
            }
            return;
        }
        for (int i = offset; i < offset + length && !hasNul; i++) {
            hasNul = bytes[i] == 0;
        }
        // Binary output would only garble the terminal.
        if (!hasNul) {
            System.out.write(bytes, offset, length);
        }
    }

    /** Removes the row's file, unless the row has succeeded. */
    @Override
    public void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }

    synchronized Object[] ofFailure(int status) {
        return json
                ? new Object[] {"exit_code", status}
                : new Object[] {"exit_code", status, "stdout", file == null ? text() : ""};
    }

    /** Moves the row's file into place, and returns the result rows. */
    synchronized Object[][] ofSuccess() throws IOException, CommandTask.Failed {
        Object[][] rows = json ? jsonRows() : new Object[][] {{"exit_code", 0, "stdout", name == null ? text() : name}};
        if (file != null) {
            try {
                file.commit(false);
            } catch (IOException e) {
                throw cannotWrite(e);
            }
        }
        return file == null ? rows : OutputFileChecksum.addedTo(rows, checksum, total);
    }

    private Object[][] jsonRows() throws CommandTask.Failed {
        try {
            if (total > MAX_JSON) {
                throw new IOException("it is longer than " + Text.bytes(MAX_JSON));
            }
            List<List<@Nullable Object>> rows = JsonResults.of(head.toByteArray());
            return (rows.isEmpty() ? Stream.of(List.<@Nullable Object>of()) : rows.stream())
                    .map(row -> Stream.concat(Stream.of("exit_code", 0), row.stream())
                            .toArray())
                    .toArray(Object[][]::new);
        } catch (IOException e) {
            throw new CommandTask.Failed("its output cannot be read for --json: " + e.getMessage(), "exit_code", 0);
        }
    }

    private String text() {
        boolean cut = total > MAX_STDOUT;
        CharBuffer decoded = CharBuffer.allocate(head.size());
        ByteBuffer bytes = ByteBuffer.wrap(head.toByteArray());
        boolean isText = !ShellEnvironment.OUTPUT_CHARSET
                        .newDecoder()
                        .decode(bytes, decoded, !cut)
                        .isError()
                && !hasNul;
        if (!isText) {
            warn("stdout is not " + ShellEnvironment.OUTPUT_CHARSET
                    + " text, so its column is garbled. To keep its bytes, use --stdout FILE");
        } else if (cut) {
            warn("stdout was cut to its first " + MAX_STDOUT + " of " + total
                    + " bytes. To keep it all, use --stdout FILE");
        }
        String text = isText
                ? decoded.flip().toString()
                : head.toString(ShellEnvironment.OUTPUT_CHARSET).replace('\0', '\uFFFD');
        int end = text.length();
        while (end > 0 && (text.charAt(end - 1) == '\n' || text.charAt(end - 1) == '\r')) {
            end--;
        }
        return text.substring(0, end);
    }

    private static void warn(String message) {
        LoggerFactory.getLogger("dev.dopar").warn(message);
    }

    private IOException cannotWrite(IOException cause) {
        return new IOException(UsageException.cannot("write " + name, cause).getMessage(), cause);
    }
}
