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
 * One encoded value that crosses to each worker once. A large one lies on a shelf or in a file, which workers read for themselves.
 * Each holder takes a {@link #retain} and gives a {@link #release}; after the last, the store forgets it.
 */
public final class Blob {
    /** The most that a job's captures, statics and exports may take together, and so the most for one value. */
    public static final long MAX_BYTES = 2_000_000_000L;

    private static final AtomicLong IDS = new AtomicLong();

    /** A decoded value, with its objects. */
    public record Copy(@Nullable Object value, ObjectTable objects) {}

    /** Where a back end keeps blobs. */
    public interface Store {
        /** The numbering under which values are encoded and decoded. */
        ClassLoaderIds loaders();

        /** A path, not yet in use, in a directory that only the user can enter. */
        Path newFile(String prefix);

        /** A shelf that this blob has taken, or null if there is none to be had. */
        default @Nullable SharedMemorySlot shelfFor(long blob) {
            return null;
        }

        /** No job will use the blob again. */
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
    private @Nullable SharedMemorySlot shelf;

    /** A blob that arrived from another process. */
    public Blob(long id, byte[] bytes, @Nullable Path file, long size) {
        this.id = id;
        this.bytes = bytes;
        this.file = file;
        this.size = size;
    }

    /** One that another process has put on a shelf. */
    public Blob(long id, SharedMemorySlot shelf, long size) {
        this(id, new byte[0], null, size);
        this.shelf = shelf;
    }

    /** Encodes a value, or throws {@link UnsendableException}. The caller is its first holder. */
    public static Blob of(
            @Nullable Object value, Store store, SharedObjects shared, ValueWriter.Purpose purpose, long limit) {
        long id = IDS.incrementAndGet();
        SpillingOutput sink = new SpillingOutput(store, id, purpose == ValueWriter.Purpose.OF_JOB);
        boolean complete = false;
        try (sink) {
            ValueWriter writer = new ValueWriter(store.loaders(), limit, shared, purpose, sink);
            writer.write(value);
            writer.writeTable();
            sink.finish();
            Blob blob = new Blob(id, sink.toBytes(), sink.path, sink.total());
            blob.shelf = sink.shelf;
            blob.types = weakly(writer.types());
            blob.objects = writer.takeObjects();
            blob.losses = writer.losses();
            blob.store = store;
            complete = true;
            return blob;
        } finally {
            if (!complete) {
                free(sink.path, sink.shelf);
            }
        }
    }

    public long id() {
        return id;
    }

    public long size() {
        return size;
    }

    /** Empty if the blob lies on a shelf or in a file. */
    public byte[] bytes() {
        return bytes;
    }

    public @Nullable SharedMemorySlot shelf() {
        return shelf;
    }

    /** For a worker that cannot reach the shelf. Empty if the blob has been released, and then no job needs it. */
    public byte[] copyFromShelf() {
        try {
            return requireNonNull(shelf).bytesOf(id, size).read(0, (int) size);
        } catch (IOException e) {
            return bytes;
        }
    }

    public @Nullable Path file() {
        return file;
    }

    /** As {@link ValueWriter#types()}; known only where the blob was made, which keeps no class loaded. */
    public List<Object> types() {
        return stillLoaded(types);
    }

    /** The objects that were encoded; known only where the blob was made, until {@link #forgetObjects}. */
    public ObjectTable objects() {
        return objects;
    }

    /** What its copies lack; known as long as {@link #objects} are. */
    public List<LostState> losses() {
        return losses;
    }

    /** Lets go of the objects, and so of their classes. */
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
        return readInto(null, loaders, shared);
    }

    /** Decodes a copy, whose root is {@code existing} if setting that object's fields can do. */
    public Copy readInto(@Nullable Object existing, ClassLoaderIds loaders, SharedObjects shared) {
        ValueReader reader = new ValueReader(loaders, shared).into(existing);
        if (shelf != null) {
            try {
                return new Copy(reader.openInPieces(shelf.bytesOf(id, size)).read(), reader.objects());
            } catch (IOException e) {
                throw UnsendableException.failed("read", e);
            }
        } else if (file == null) {
            // Kryo marks the ends of strings in place as it reads, and in the program threads share the blob.
            return new Copy(reader.open(store == null ? bytes : bytes.clone()).read(), reader.objects());
        }
        try (ByteSource.InFile data = new ByteSource.InFile(file)) {
            return new Copy(reader.open(data).read(), reader.objects());
        } catch (IOException e) {
            throw UnsendableException.failed("read from " + file, e);
        }
    }

    /** For blobs that outlive a job, which are never on a shelf. */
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

    public void retain() {
        holders.incrementAndGet();
    }

    public void release() {
        if (holders.decrementAndGet() == 0) {
            forgetObjects();
            if (store != null) {
                store.forget(this);
            }
            free(file, shelf);
        }
    }

    private static void free(@Nullable Path file, @Nullable SharedMemorySlot shelf) {
        if (shelf != null) {
            shelf.giveBack();
        }
        if (file != null) {
            // If this fails, the file goes with its directory.
            file.toFile().delete();
        }
    }
}
