package dev.dopar.internal.checkpoint;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.Uninterruptibly;
import dev.dopar.internal.value.graph.ByteSource;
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
import java.util.concurrent.Semaphore;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A checkpoint's file: an append-only sequence of checksummed records, locked by one writer at a time. This class uses
 * {@link RandomAccessFile} because an interrupt closes a channel, and an interrupted job still has records to write.
 */
public final class JournalFile implements Closeable {
    /** Version bytes differ in at least two bits, so one flipped bit cannot give another version. The next is 4. */
    private static final byte VERSION = 2;

    private static final byte[] MAGIC = "dopar journal\n".getBytes(UTF_8);
    private static final int HEADER = 1 + MAGIC.length;

    /** The marker that starts each record, so that reading can resume after a damaged one. */
    private static final int MARK = 0xd09a2b17;

    private static final int MARK_OF_VERSION_1 = 0xd09a12ec;
    private static final int FRAME = 3 * Integer.BYTES;
    private static final int WINDOW = 1 << 16;
    private static final long SYNC_MILLIS = 500;

    /** The open journals. None may be opened twice, since closing any descriptor drops the process's file lock. */
    private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

    interface Visitor {
        /** Visits a record whose payload is {@code size} bytes at {@code offset}. */
        void record(long offset, int size, boolean ofVersion1) throws IOException;
    }

    private final Path path;
    private final Path canonicalPath;
    private final RandomAccessFile file;
    private final ByteBuffer pending = ByteBuffer.allocate(WINDOW);
    private final ByteBuffer window = ByteBuffer.allocate(WINDOW).limit(0);
    private final Semaphore unsynced = new Semaphore(0);
    private @Nullable Thread syncer;
    private long windowStart;
    private long length;
    private boolean headerIsCurrent;

    private JournalFile(Path path, Path canonicalPath, RandomAccessFile file) {
        this.path = path;
        this.canonicalPath = canonicalPath;
        this.file = file;
    }

    /** Opens and locks a journal, creating it if it is missing. A file that is not a journal is left unchanged. */
    static JournalFile open(Path path) throws IOException {
        if (Files.exists(path) && !Files.isRegularFile(path)) {
            throw notAJournal(path);
        }
        Path canonicalPath = path.toFile().getCanonicalFile().toPath();
        if (!OPEN.add(canonicalPath)) {
            throw inUse(path);
        }
        JournalFile journal = null;
        try {
            if (!Files.exists(canonicalPath)
                    && canonicalPath
                            .getFileSystem()
                            .supportedFileAttributeViews()
                            .contains("posix")) {
                // The journal holds results and logs, so only its owner may read it.
                Files.newByteChannel(
                                canonicalPath,
                                Set.of(StandardOpenOption.CREATE, StandardOpenOption.WRITE),
                                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))
                        .close();
            }
            journal = new JournalFile(path, canonicalPath, new RandomAccessFile(path.toFile(), "rw"));
            journal.lockAndCheck();
            return journal;
        } catch (IOException | RuntimeException e) {
            if (journal != null) {
                journal.file.close();
            }
            OPEN.remove(canonicalPath);
            throw e;
        }
    }

    /** Moves a journal that nobody is writing to {@code aside}, so that the next run starts afresh. */
    public static void setAside(Path path, Path target) throws IOException {
        if (Files.exists(target)) {
            open(target).close();
        }
        open(path).close();
        Files.move(path, target, StandardCopyOption.REPLACE_EXISTING);
    }

    private void lockAndCheck() throws IOException {
        if (file.getChannel().tryLock() == null) {
            throw inUse(path);
        }
        length = file.length();
        byte[] found = new byte[(int) Math.min(length, HEADER)];
        file.readFully(found);
        int damage = Math.min(bitsApart(found, header(VERSION)), bitsApart(found, header((byte) 1)));
        if (length < HEADER && damage == 0) {
            length = HEADER;
            writeHeader();
        } else if (length < HEADER || (damage > 1 && !Arrays.equals(found, 1, HEADER, MAGIC, 0, MAGIC.length))) {
            throw notAJournal(path);
        } else if (damage > 1) {
            throw new IllegalStateException("The checkpoint " + path + " has format version " + (found[0] & 0xff)
                    + ", and this dopar reads up to version " + VERSION + ". Use the newer dopar that wrote it.");
        }
        headerIsCurrent |= Arrays.equals(found, header(VERSION));
    }

    /** Visits each valid record and truncates a partly written tail. Returns the number of damaged regions skipped. */
    int scan(Visitor visitor) throws IOException {
        long end = HEADER;
        int damaged = 0;
        for (long at = HEADER; at + FRAME <= length; ) {
            ByteBuffer frame = view(at, FRAME);
            int mark = frame.getInt();
            int size = frame.getInt();
            int checksum = frame.getInt();
            if ((mark != MARK && mark != MARK_OF_VERSION_1)
                    || size <= 0
                    || size > length - at - FRAME
                    || checksum != checksumAt(at, size, mark == MARK)) {
                at++;
                continue;
            }
            visitor.record(at + FRAME, size, mark == MARK_OF_VERSION_1);
            damaged += at > end ? 1 : 0;
            at += FRAME + size;
            end = at;
        }
        file.setLength(end);
        length = end;
        window.limit(0);
        return damaged;
    }

    /** Reads up to {@code count} bytes, stopping at the end of the journal. */
    byte[] read(long offset, int count) throws IOException {
        byte[] bytes = new byte[(int) Math.min(count, length - offset)];
        read(offset, bytes, 0, bytes.length);
        return bytes;
    }

    void read(long offset, byte[] into, int at, int count) throws IOException {
        for (int done = 0; done < count; done += WINDOW) {
            int blockSize = Math.min(WINDOW, count - done);
            view(offset + done, blockSize).get(into, at + done, blockSize);
        }
    }

    /** Appends a record whose payload is {@code head} and then {@code rest}. It is buffered until {@link #flush}. */
    void append(byte[] head, ByteSource rest) throws IOException {
        if (!headerIsCurrent) {
            writeHeader();
        }
        CRC32C crc = checksumWithOffset(length + pending.position());
        crc.update(head);
        for (long done = 0; done < rest.size(); done += WINDOW) {
            crc.update(rest.read(done, (int) Math.min(WINDOW, rest.size() - done)));
        }
        int size = Math.toIntExact(head.length + rest.size());
        write(ByteBuffer.allocate(FRAME)
                .putInt(MARK)
                .putInt(size)
                .putInt((int) crc.getValue())
                .array());
        write(head);
        for (long done = 0; done < rest.size(); done += WINDOW) {
            write(rest.read(done, (int) Math.min(WINDOW, rest.size() - done)));
        }
    }

    /** Writes buffered records to the OS, so that they outlive this process. They reach the disk within a second. */
    void flush() throws IOException {
        if (pending.position() == 0) {
            return;
        }
        int count = pending.position();
        pending.clear();
        file.seek(length);
        file.write(pending.array(), 0, count);
        length += count;
        if (syncer == null) {
            syncer = DaemonThreads.start("journal", this::syncUntilInterrupted);
        }
        unsynced.drainPermits();
        unsynced.release();
    }

    @Override
    public void close() throws IOException {
        if (syncer != null) {
            syncer.interrupt();
            Uninterruptibly.join(syncer, 2 * SYNC_MILLIS);
        }
        try (file) {
            file.getFD().sync();
        } finally {
            OPEN.remove(canonicalPath);
        }
    }

    private void syncUntilInterrupted() {
        try {
            while (true) {
                unsynced.acquire();
                Thread.sleep(SYNC_MILLIS);
                file.getFD().sync();
            }
        } catch (InterruptedException | IOException e) {
            // close() syncs once more, and a failing disk is noticed at the next write.
        }
    }

    private void write(byte[] bytes) throws IOException {
        for (int done = 0; done < bytes.length; ) {
            if (!pending.hasRemaining()) {
                flush();
            }
            int blockSize = Math.min(pending.remaining(), bytes.length - done);
            pending.put(bytes, done, blockSize);
            done += blockSize;
        }
    }

    private void writeHeader() throws IOException {
        file.seek(0);
        file.write(header(VERSION));
        headerIsCurrent = true;
    }

    /** Computes a record's checksum block by block, since a damaged length may be far more than fits in memory. */
    private int checksumAt(long record, int size, boolean coversOffset) throws IOException {
        CRC32C crc = coversOffset ? checksumWithOffset(record) : new CRC32C();
        for (long done = 0; done < size; done += WINDOW) {
            crc.update(view(record + FRAME + done, (int) Math.min(WINDOW, size - done)));
        }
        return (int) crc.getValue();
    }

    /** Starts a checksum with the record's offset, so that a journal inside a result is never taken for records. */
    private static CRC32C checksumWithOffset(long offset) {
        CRC32C crc = new CRC32C();
        crc.update(ByteBuffer.allocate(Long.BYTES).putLong(0, offset));
        return crc;
    }

    private ByteBuffer view(long offset, int count) throws IOException {
        if (offset < windowStart || offset + count > windowStart + window.limit()) {
            windowStart = offset;
            window.limit((int) Math.min(WINDOW, length - offset));
            file.seek(offset);
            file.readFully(window.array(), 0, window.limit());
        }
        return window.slice((int) (offset - windowStart), count);
    }

    private static byte[] header(byte version) {
        return ByteBuffer.allocate(HEADER).put(version).put(MAGIC).array();
    }

    private static int bitsApart(byte[] found, byte[] expected) {
        int bits = 0;
        for (int i = 0; i < found.length; i++) {
            bits += Integer.bitCount((found[i] ^ expected[i]) & 0xff);
        }
        return bits;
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
