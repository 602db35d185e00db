package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.DaemonThreads;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A table's bytes, decompressed if they are gzip. A file is read anew for each survey and for the job. A pipe can be
 * read only once, so a survey covers what it has given by its first pause, up to a limit.
 */
public final class TableSource {
    private static final int MAX_SURVEYED_FROM_PIPE = 8 << 20;
    private static final long PAUSE_NANOS = 1_000_000_000;
    private static final int BLOCK = 1 << 16;

    public final String name;
    private final @Nullable Path file;
    private final ByteArrayOutputStream head = new ByteArrayOutputStream();

    /** The blocks read from the pipe, or an IOException. An empty block marks the end. */
    private final BlockingQueue<Object> blocks = new ArrayBlockingQueue<>(16);

    private boolean complete;

    private TableSource(String name, @Nullable Path file) {
        this.name = name;
        this.file = file;
        this.complete = file != null;
    }

    /** Opens a path, or stdin for "-". From a pipe, a list needs only its first item to start. */
    public static TableSource of(String name, boolean isList) {
        try {
            Path path = Path.of(name);
            if (!name.equals("-") && Files.isRegularFile(path)) {
                TableSource source = new TableSource(name, path);
                try (InputStream in = source.survey()) {
                    // This finds a compressed file's faults quickly, without parsing its rows.
                    in.transferTo(OutputStream.nullOutputStream());
                }
                return source;
            } else if (!name.equals("-") && Files.isDirectory(path)) {
                throw new IOException("it is a directory");
            }
            TableSource source = new TableSource(name.equals("-") ? "the standard input" : name, null);
            InputStream pipe = name.equals("-") ? System.in : Files.newInputStream(path);
            DaemonThreads.start("table", () -> source.pump(pipe));
            source.readHead(isList);
            return source;
        } catch (IOException e) {
            throw UsageException.cannot("read " + name, e);
        }
    }

    /** Returns whether the name has one of these extensions, ignoring letter case and a final ".gz". */
    public boolean hasExtension(String... extensions) {
        return name.matches("(?is).*\\.(" + String.join("|", extensions) + ")(\\.gz)?");
    }

    /** Returns whether the bytes start with {@code signature}, which has a character for each byte. */
    boolean startsWith(String signature) throws IOException {
        try (InputStream in = survey()) {
            return new String(in.readNBytes(signature.length()), ISO_8859_1).equals(signature);
        }
    }

    /** Returns the file, or empty for a pipe or a compressed file. */
    Optional<Path> plainFile() {
        return Optional.ofNullable(file)
                .filter(path -> !name.toLowerCase(Locale.ROOT).endsWith(".gz"));
    }

    /** Returns whether {@link #survey} gives all of the table. */
    boolean isComplete() {
        return complete;
    }

    InputStream survey() throws IOException {
        return file == null
                ? new ByteArrayInputStream(head.toByteArray())
                : DecompressionLimit.of(new FileInputStream(file.toFile()));
    }

    InputStream all() throws IOException {
        return complete
                ? survey()
                : new SequenceInputStream(survey(), new InputStream() {
                    private InputStream block = InputStream.nullInputStream();
                    private boolean ended;

                    @Override
                    public int read() throws IOException {
                        byte[] one = new byte[1];
                        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
                    }

                    @Override
                    public int read(byte[] into, int offset, int length) throws IOException {
                        if (!ended && block.available() == 0) {
                            byte[] bytes = requireNonNull(take(Long.MAX_VALUE));
                            ended = bytes.length == 0;
                            block = new ByteArrayInputStream(bytes);
                        }
                        return block.read(into, offset, length);
                    }
                });
    }

    /** Reads the start of a pipe, waiting for at least a header and a row, or for one item of a list. */
    private void readHead(boolean isList) throws IOException {
        int wanted = isList ? 1 : 2;
        long deadline = 0;
        while (!complete && head.size() < MAX_SURVEYED_FROM_PIPE) {
            long wait = isList ? deadline - System.nanoTime() : PAUSE_NANOS;
            byte[] block = take(wanted > 0 ? Long.MAX_VALUE : wait);
            if (block == null) {
                return;
            }
            complete = block.length == 0;
            head.writeBytes(block);
            for (int i = 0; i < block.length && wanted > 0; i++) {
                wanted -= block[i] == '\n' || (isList && block[i] == 0) ? 1 : 0;
                deadline = System.nanoTime() + PAUSE_NANOS;
            }
        }
    }

    private byte @Nullable [] take(long nanos) throws IOException {
        try {
            Object block = blocks.poll(nanos, TimeUnit.NANOSECONDS);
            if (block instanceof IOException failure) {
                throw failure;
            }
            return (byte[]) block;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException();
        }
    }

    /** Copies the pipe to the queue. It has its own thread, since such a read cannot be timed or interrupted. */
    private void pump(InputStream pipe) {
        byte[] buffer = new byte[BLOCK];
        try {
            try (InputStream in = DecompressionLimit.of(pipe)) {
                for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                    blocks.put(Arrays.copyOf(buffer, count));
                }
                blocks.put(new byte[0]);
            } catch (IOException e) {
                blocks.put(e);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
