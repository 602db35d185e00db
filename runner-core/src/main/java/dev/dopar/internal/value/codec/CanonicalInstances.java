package dev.dopar.internal.value.codec;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.bytecode.ClassOrigin;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Finds out whether deserializing an object returns the very same instance, as for a singleton or a cached time zone.
 * Only a trial round trip can tell, since most writeReplace and readResolve methods just lead to a copy.
 */
final class CanonicalInstances {
    /** After this many objects that are not canonical, and none that is, the class is assumed to have none. */
    private static final int TRIALS = 8;

    /** The size limits of a trial. A canonical object's writeReplace returns a small key; others are written whole. */
    private static final int MAX_KEY_BYTES = 4096;

    private static final int MAX_OBJECT_BYTES = 16 << 20;

    private final boolean possible;
    private final int maxBytes;
    private final AtomicInteger misses = new AtomicInteger();
    private volatile boolean seen;

    CanonicalInstances(ClassLayout layout) {
        // The writeReplace of a lazy sequence would compute all of its items.
        boolean maySpread = layout.writeReplaceOwner != null && Iterable.class.isAssignableFrom(layout.type);
        possible = layout.replacesOrResolves && !maySpread && !ClassOrigin.isJdk(layout.type);
        maxBytes = layout.writeReplaceOwner != null ? MAX_KEY_BYTES : MAX_OBJECT_BYTES;
    }

    boolean isCanonical(Object value) {
        if (!possible || (!seen && misses.get() >= TRIALS)) {
            return false;
        } else if (roundTripsToItself(value)) {
            seen = true;
            return true;
        }
        misses.incrementAndGet();
        return false;
    }

    /** Serializes and deserializes the whole graph, since a serialization method may mutate the parts it is given. */
    private boolean roundTripsToItself(Object value) {
        Map<String, Class<?>> classes = new HashMap<>();
        Output bytes = new Output(256, maxBytes);
        try {
            ObjectOutputStream out = new ObjectOutputStream(bytes) {
                @Override
                protected void annotateClass(Class<?> type) {
                    classes.put(type.getName(), type);
                }
            };
            out.writeObject(value);
            out.flush();
            ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes.toBytes())) {
                @Override
                protected Class<?> resolveClass(ObjectStreamClass description) {
                    return requireNonNull(classes.get(description.getName()));
                }
            };
            return in.readObject() == value;
        } catch (IOException | ClassNotFoundException | RuntimeException | LinkageError | StackOverflowError e) {
            return false;
        }
    }
}
