package dev.dopar.internal.value.graph;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.codec.ObjectState;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Decides how one writer refers to the job's {@link SharedObjects}. The receiver must take its own object only if that
 * is the same as the writer's. A small object is sent with its content, for the receiver to compare. A large one is sent
 * as a location alone, and is compared here with the state that it was shared in. So size decides who compares, but not
 * what arrives. That comparison reads the whole object, and so is made once for a batch of values.
 */
final class SharedReferences {
    /** The most objects, and the longest array or text, that a shared object may lead to and still count as small. */
    static final int SMALL_OBJECTS = 64;

    private static final int SMALL_LENGTH = 1024;

    /** This many values are checked one by one, which finds a buffer that is filled anew for each. */
    private static final int FIRST_VALUES = 3;

    /** Thrown to abandon the content of a shared object that has turned out to be large. */
    static final class TooLarge extends RuntimeException {
        private static final long serialVersionUID = 1;

        TooLarge() {
            super(null, null, false, false);
        }
    }

    private final ClassLoaderIds loaders;
    private final SharedObjects shared;
    private final boolean writesBatches;
    private final Set<Object> large = Collections.newSetFromMap(new IdentityHashMap<>(0));
    private final List<Object> owed = new ArrayList<>(0);
    private int valuesChecked;
    private boolean checksThisValue;
    private boolean hasSeenChange;

    SharedReferences(ClassLoaderIds loaders, SharedObjects shared, boolean writesBatches) {
        this.loaders = loaders;
        this.shared = shared;
        this.writesBatches = writesBatches;
    }

    static boolean isBulky(Object value) {
        if (value instanceof String text) {
            return text.length() > SMALL_LENGTH;
        } else if (value.getClass().isArray()) {
            return Array.getLength(value) > SMALL_LENGTH;
        }
        return ObjectState.isJdkContainer(value)
                && (value instanceof Map<?, ?> map ? map.size() : ((Collection<?>) value).size()) > SMALL_LENGTH;
    }

    void beginValue() {
        checksThisValue = false;
    }

    /** Returns whether to go by {@link #needsContent} at once, without trying whether the object is small. */
    boolean isLarge(Object object) {
        return large.contains(object)
                || isBulky(object)
                || (checksThisValue && shared.snapshot(loaders).hasChecked(object));
    }

    void noteLarge(Object object) {
        large.add(object);
    }

    /** Returns whether a large object has changed. If the check is put off, it returns false and the check is owed. */
    boolean needsContent(Object object) {
        if (!checksThisValue && writesBatches && !hasSeenChange && valuesChecked >= FIRST_VALUES) {
            owed.add(object);
            return false;
        }
        Snapshot snapshot = shared.snapshot(loaders);
        if (!checksThisValue) {
            checksThisValue = true;
            valuesChecked++;
            snapshot.nextMoment();
        }
        boolean changed = !snapshot.isUnchanged(object);
        hasSeenChange |= changed;
        return changed;
    }

    boolean owesCheck() {
        return !owed.isEmpty();
    }

    /** Makes the checks that are owed, and returns whether all of those objects are unchanged. */
    boolean checkOwed() {
        if (owed.isEmpty()) {
            return true;
        }
        Snapshot snapshot = shared.snapshot(loaders);
        snapshot.nextMoment();
        hasSeenChange = !owed.stream().allMatch(snapshot::isUnchanged);
        forgetOwed();
        return !hasSeenChange;
    }

    void forgetOwed() {
        owed.clear();
    }
}
