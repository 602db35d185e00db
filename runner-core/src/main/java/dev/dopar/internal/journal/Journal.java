package dev.dopar.internal.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A file of checksummed records that only grows, and that one writer holds at a time. It uses
 * {@link RandomAccessFile}, because an interrupt closes a channel, and an interrupted job still has records to write.
 */
public final class Journal implements Closeable {
    private static final byte VERSION = 1;
    private static final byte[] MAGIC = "dopar journal\n".getBytes(UTF_8);
    private static final int HEADER = 1 + MAGIC.length;

    /** Starts each record, so that reading can go on after a damaged one. */
    private static final int MARK = 0xd09a12ec;

    private static final int FRAME = 3 * Integer.BYTES;
    private static final int WINDOW = 1 << 16;
    private static final long SYNC_NANOS = 1_000_000_000;

    /** Closing any descriptor of a file drops the process's lock on it, so a second one must never be opened. */
    private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

    interface Visitor {
        void record(long offset, byte[] payload);
    }

    private final Path path;
    private final Path identity;
    private final RandomAccessFile file;
    private final ByteArrayOutputStream pending = new ByteArrayOutputStream();
    private final ByteBuffer window = ByteBuffer.allocate(WINDOW).limit(0);
    private long windowStart;
    private long length;
    private long syncedAt = System.nanoTime();

    private Journal(Path path, Path identity, RandomAccessFile file) {
        this.path = path;
        this.identity = identity;
        this.file = file;
    }

    /** Creates the file if it is missing. Changes nothing in a file that is not a journal. */
    static Journal open(Path path) throws IOException {
        if (Files.exists(path) && !Files.isRegularFile(path)) {
            throw notAJournal(path);
        }
        Path identity = path.toFile().getCanonicalFile().toPath();
        if (!OPEN.add(identity)) {
            throw inUse(path);
        }
        Journal journal = null;
        try {
            if (!Files.exists(identity)
                    && identity.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                // It holds results and logs, so it is the user's alone.
                Files.newByteChannel(
                                identity,
                                Set.of(StandardOpenOption.CREATE, StandardOpenOption.WRITE),
                                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))
                        .close();
            }
            journal = new Journal(path, identity, new RandomAccessFile(path.toFile(), "rw"));
            journal.lockAndCheck();
            return journal;
        } catch (IOException | RuntimeException e) {
            if (journal != null) {
                journal.file.close();
            }
            OPEN.remove(identity);
            throw e;
        }
    }

    /** Moves a journal that nobody is writing to {@code aside}, so that the next run starts afresh. */
    public static void setAside(Path path, Path aside) throws IOException {
        if (Files.exists(aside)) {
            open(aside).close();
        }
        open(path).close();
        Files.move(path, aside, StandardCopyOption.REPLACE_EXISTING);
    }

    private void lockAndCheck() throws IOException {
        if (file.getChannel().tryLock() == null) {
            throw inUse(path);
        }
        length = file.length();
        byte[] expected = ByteBuffer.allocate(HEADER).put(VERSION).put(MAGIC).array();
        byte[] found = new byte[(int) Math.min(length, HEADER)];
        file.readFully(found);
        if (length < HEADER && Arrays.equals(found, 0, found.length, expected, 0, found.length)) {
            file.seek(0);
            file.write(expected);
            length = HEADER;
        } else if (length < HEADER || !Arrays.equals(found, 1, HEADER, expected, 1, HEADER)) {
            throw notAJournal(path);
        } else if (found[0] != VERSION) {
            throw new IllegalStateException("The checkpoint " + path + " has format version " + (found[0] & 0xff)
                    + ", and this dopar reads version " + VERSION + ". Use the newer dopar that wrote it.");
        }
    }

    /** Visits each sound record, and cuts off a torn tail. Returns how many damaged stretches it passed over. */
    int scan(Visitor visitor) throws IOException {
        long end = HEADER;
        int damaged = 0;
        for (long at = HEADER; at + FRAME <= length; ) {
            byte[] payload = read(at);
            if (payload == null) {
                at++;
                continue;
            }
            visitor.record(at, payload);
            damaged += at > end ? 1 : 0;
            at += FRAME + payload.length;
            end = at;
        }
        file.setLength(end);
        length = end;
        window.limit(0);
        return damaged;
    }

    /** The record at {@code offset}, or null if there is no sound one. */
    byte @Nullable [] read(long offset) throws IOException {
        ByteBuffer frame = ByteBuffer.wrap(bytes(offset, FRAME));
        int size = frame.getInt(Integer.BYTES);
        if (frame.getInt(0) != MARK || size <= 0 || size > length - offset - FRAME) {
            return null;
        }
        byte[] payload = bytes(offset + FRAME, size);
        return checksum(payload) == frame.getInt(2 * Integer.BYTES) ? payload : null;
    }

    void append(byte[] payload) {
        pending.writeBytes(ByteBuffer.allocate(FRAME)
                .putInt(MARK)
                .putInt(payload.length)
                .putInt(checksum(payload))
                .array());
        pending.writeBytes(payload);
    }

    /** Hands the records to the system, so that they outlive this process; once a second, to the disk. */
    void flush() throws IOException {
        if (pending.size() == 0) {
            return;
        }
        byte[] bytes = pending.toByteArray();
        pending.reset();
        file.seek(length);
        file.write(bytes);
        length += bytes.length;
        if (System.nanoTime() - syncedAt > SYNC_NANOS) {
            file.getFD().sync();
            syncedAt = System.nanoTime();
        }
    }

    @Override
    public void close() throws IOException {
        try (file) {
            file.getFD().sync();
        } finally {
            OPEN.remove(identity);
        }
    }

    private byte[] bytes(long offset, int count) throws IOException {
        byte[] bytes = new byte[count];
        if (count > WINDOW) {
            file.seek(offset);
            file.readFully(bytes);
            return bytes;
        }
        if (offset < windowStart || offset + count > windowStart + window.limit()) {
            windowStart = offset;
            window.limit((int) Math.min(WINDOW, length - offset));
            file.seek(offset);
            file.readFully(window.array(), 0, window.limit());
        }
        window.get((int) (offset - windowStart), bytes);
        return bytes;
    }

    private static int checksum(byte[] payload) {
        CRC32C crc = new CRC32C();
        crc.update(payload);
        return (int) crc.getValue();
    }

    private static IllegalStateException notAJournal(Path path) {
        return new IllegalStateException(
                path + " is not a dopar checkpoint, so it was left as it is. Move it, or choose another file.");
    }

    private static IllegalStateException inUse(Path path) {
        return new IllegalStateException(
                "The checkpoint " + path + " is in use by another job. Wait for that job, or choose another file.");
    }
}
