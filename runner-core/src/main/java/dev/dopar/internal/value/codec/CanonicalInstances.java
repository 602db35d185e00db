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
 * Finds out whether a class's hooks lead back to the very object that was written, as for a singleton or a time zone
 * from a cache. Only a trial can tell, since most hooks that replace an object just make a copy.
 */
final class CanonicalInstances {
    /** After this many objects that were not canonical, and none that was, the class is taken to have none. */
    private static final int TRIALS = 8;

    /** What stands in for a canonical object is a key. One without a stand-in is written whole. */
    private static final int MAX_KEY_BYTES = 4096;

    private static final int MAX_OBJECT_BYTES = 16 << 20;

    private final boolean possible;
    private final int maxBytes;
    private final AtomicInteger misses = new AtomicInteger();
    private volatile boolean seen;

    CanonicalInstances(ClassLayout layout) {
        // A lazy sequence works out all of its items for its stand-in.
        boolean maySpread = layout.writesStandIn && Iterable.class.isAssignableFrom(layout.type);
        possible = layout.replaces && !maySpread && !ClassOrigin.isJdk(layout.type);
        maxBytes = layout.writesStandIn ? MAX_KEY_BYTES : MAX_OBJECT_BYTES;
    }

    boolean isCanonical(Object value) {
        if (!possible || (!seen && misses.get() >= TRIALS)) {
            return false;
        } else if (comesBack(value)) {
            seen = true;
            return true;
        }
        misses.incrementAndGet();
        return false;
    }

    /** The trial copies all of the parts too, since a hook may change what it is given. */
    private boolean comesBack(Object value) {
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
