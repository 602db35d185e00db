package dev.dopar.internal.value.graph;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One encoded value that is sent to each worker once. A large one is kept in a shared-memory slot or a file, which
 * workers read directly. It is reference-counted: after the last {@link #release}, its storage is freed.
 */
public final class Blob {
    /** The size limit for a job's captures, static fields and exports together, and so also for one value. */
    public static final long MAX_BYTES = 2_000_000_000L;

    private static final AtomicLong IDS = new AtomicLong();

    /** A decoded value, with the table of its objects and the names of the {@link SharedObjects} that it refers to. */
    public record Copy(@Nullable Object value, ObjectTable objects, List<String> refersTo) {}

    /** The storage that a back end provides for blobs. */
    public interface Store {
        /** Returns the class loader ids with which values are encoded and decoded. */
        ClassLoaderIds loaders();

        /** Returns an unused path in a directory that only the user can enter. */
        Path newFile(String prefix);

        /** Reserves a shared-memory slot for this blob. Returns null if none is available. */
        default @Nullable SharedMemorySlot reserveSlot(long blob) {
            return null;
        }

        /** Tells the store that no job will use the blob again. */
        void forget(Blob blob);
    }

    private final long id;
    private final byte[] bytes;
    private final @Nullable Path file;
    private final long size;
    private final AtomicInteger holders = new AtomicInteger(1);
    private List<WeakReference<Object>> types = List.of();
    private volatile ObjectTable objects = ObjectTable.EMPTY;
    private volatile List<LostState> losses = List.of();
    private @Nullable Store store;
    private @Nullable SharedMemorySlot slot;

    /** Creates a blob that has arrived from another process. */
    public Blob(long id, byte[] bytes, @Nullable Path file, long size) {
        this.id = id;
        this.bytes = bytes;
        this.file = file;
        this.size = size;
    }

    /** Creates a blob that another process has put in a shared-memory slot. */
    public Blob(long id, SharedMemorySlot slot, long size) {
        this(id, new byte[0], null, size);
        this.slot = slot;
    }

    /** Encodes a value, or throws {@link UnsendableException}. The caller holds the first reference. */
    public static Blob of(
            @Nullable Object value, Store store, SharedObjects shared, ValueWriter.Purpose purpose, long limit) {
        long id = IDS.incrementAndGet();
        SpillingOutput out = new SpillingOutput(store, id, purpose == ValueWriter.Purpose.OF_JOB);
        boolean complete = false;
        try (out) {
            ValueWriter writer = new ValueWriter(store.loaders(), limit, shared, purpose, out);
            writer.write(value);
            writer.writeTable();
            out.finish();
            Blob blob = new Blob(id, out.toBytes(), out.path, out.total());
            blob.slot = out.slot;
            blob.types = weakly(writer.types());
            blob.objects = writer.takeObjects();
            blob.losses = writer.losses();
            blob.store = store;
            complete = true;
            return blob;
        } finally {
            if (!complete) {
                free(out.path, out.slot);
            }
        }
    }

    public long id() {
        return id;
    }

    public long size() {
        return size;
    }

    /** Returns the bytes, or an empty array if the blob is in a shared-memory slot or a file. */
    public byte[] bytes() {
        return bytes;
    }

    public @Nullable SharedMemorySlot slot() {
        return slot;
    }

    /** Copies the bytes for a worker that cannot map the slot. They are empty if another blob has taken it since. */
    public byte[] copyFromSlot() {
        try {
            return requireNonNull(slot).bytesOf(id, size).read(0, (int) size);
        } catch (IOException e) {
            return bytes;
        }
    }

    public @Nullable Path file() {
        return file;
    }

    /** Returns the {@link ValueWriter#types()}, held weakly. Only the process that encoded the blob has them. */
    public List<Object> types() {
        return stillLoaded(types);
    }

    /** Returns the objects that were encoded. Only the encoding process has them, until {@link #forgetObjects}. */
    public ObjectTable objects() {
        return objects;
    }

    /** Returns the state that copies lack. It is kept as long as the {@link #objects} are. */
    public List<LostState> losses() {
        return losses;
    }

    /** Drops the references to the objects, so that their classes can be unloaded. */
    public void forgetObjects() {
        objects = ObjectTable.EMPTY;
        losses = List.of();
    }

    private static List<WeakReference<Object>> weakly(Collection<?> types) {
        List<WeakReference<Object>> references = new ArrayList<>();
        for (Object type : types) {
            references.add(new WeakReference<>(type));
        }
        return references;
    }

    private static List<Object> stillLoaded(List<WeakReference<Object>> references) {
        List<Object> loaded = new ArrayList<>();
        for (WeakReference<Object> reference : references) {
            Object type = reference.get();
            if (type != null) {
                loaded.add(type);
            }
        }
        return loaded;
    }

    /** Decodes a fresh copy. */
    public Copy read(ClassLoaderIds loaders, SharedObjects shared) {
        ValueReader reader = new ValueReader(loaders, shared);
        return new Copy(readWith(reader), reader.objects(), reader.sharedNames());
    }

    /** Decodes a copy, but returns {@code own} and its objects if that is the same in every field. */
    public Copy readUnlessSameAs(@Nullable Object own, ClassLoaderIds loaders, SharedObjects shared) {
        ValueReader reader = new ValueReader(loaders, shared);
        Object value = readWith(reader);
        Copy same = reader.ifSame(value, own, id);
        return same == null ? new Copy(value, reader.objects(), reader.sharedNames()) : same;
    }

    /** Loads the classes that the value needs, without initializing them. Returns them as {@link #types} does. */
    public List<Object> readTypes(ClassLoaderIds loaders) {
        return requireNonNull(withOpened(new ValueReader(loaders), true)) instanceof List<?> found
                ? List.copyOf(found)
                : List.of();
    }

    private @Nullable Object readWith(ValueReader reader) {
        return withOpened(reader, false);
    }

    private @Nullable Object withOpened(ValueReader reader, boolean typesOnly) {
        try (ByteSource.InFile data = file == null ? null : new ByteSource.InFile(file)) {
            if (data != null) {
                reader.open(data);
            } else if (slot != null) {
                reader.openInPieces(slot.bytesOf(id, size));
            } else {
                // Kryo modifies the buffer while it reads strings, and several threads may share the blob.
                reader.open(bytes.clone());
            }
            return typesOnly ? reader.types() : reader.read();
        } catch (IOException e) {
            throw UnsendableException.failed(file == null ? "read" : "read from " + file, e);
        }
    }

    /** Compares the bytes of two blobs that outlive a job, and so are never in a shared-memory slot. */
    public boolean hasSameContent(Blob other) {
        if (file == null || other.file == null) {
            return size == other.size && Arrays.equals(bytes, other.bytes);
        }
        try {
            return size == other.size && Files.mismatch(file, other.file) < 0;
        } catch (IOException e) {
            return false;
        }
    }

    /** Returns a blob whose {@link #release} frees this one's storage, for use once this one has been collected. */
    public Blob withoutBytes() {
        Blob remains = new Blob(id, new byte[0], file, size);
        remains.store = store;
        return remains;
    }

    public void retain() {
        holders.incrementAndGet();
    }

    public void release() {
        if (holders.decrementAndGet() == 0) {
            forgetObjects();
            if (store != null) {
                store.forget(this);
            }
            free(file, slot);
        }
    }

    private static void free(@Nullable Path file, @Nullable SharedMemorySlot slot) {
        if (slot != null) {
            slot.release();
        }
        if (file != null) {
            // If this fails, the file is deleted later with its directory.
            file.toFile().delete();
        }
    }
}
