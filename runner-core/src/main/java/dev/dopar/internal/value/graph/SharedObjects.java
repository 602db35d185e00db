package dev.dopar.internal.value.graph;

import com.esotericsoftware.kryo.util.IdentityObjectIntMap;
import dev.dopar.internal.value.compare.ConstantIndex;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The objects of which both ends of a job have a twin: those in its captures, exports and static fields, its
 * constants, and those in the running task's input. Such an object is written with its place, so that it can arrive as
 * its twin and not as one more copy. Thread-safe.
 */
public final class SharedObjects {
    /** The key of the running task's input. */
    static final int INPUT = 0;

    /**
     * One value's objects.
     *
     * @param key the same at both ends, and in every run of a job
     * @param version for a value that outlives the job, its blob's id; else 0
     */
    record Value(int key, ObjectTable objects, long version) {}

    /** The objects of one class in one value. */
    record Index(Value value, IdentityObjectIntMap<Object> positions) {}

    private final Map<Integer, Value> values = new LinkedHashMap<>();
    private final Map<Integer, Runnable> unread = new HashMap<>();
    private final List<ConstantIndex.Constant> constants = new ArrayList<>();
    private volatile int changes;
    private volatile boolean includesPlainValues;
    private volatile boolean hasTextConstant;
    private ObjectTable input = ObjectTable.EMPTY;
    private @Nullable IntFunction<@Nullable Object> inputFinder;

    /** {@code version} as in {@link Value}. */
    public synchronized void add(String name, ObjectTable objects, long version) {
        if (!objects.objects().isEmpty()) {
            values.put(keyOf(name), new Value(keyOf(name), objects, version));
            changes++;
        }
    }

    /** For a value that is read, and then added, only if something needs it. */
    public synchronized void addUnread(String name, Runnable read) {
        unread.put(keyOf(name), read);
    }

    /** {@code byName} as in {@link ConstantIndex.Constant}. */
    public synchronized void addConstant(Field field, boolean byName) {
        constants.add(new ConstantIndex.Constant(field, byName));
        hasTextConstant |= field.getType().isAssignableFrom(String.class);
        changes++;
    }

    /** Makes inputs keep the identity of strings and the like too, for a task that compares with {@code ==}. */
    public synchronized void includePlainValues() {
        changes += includesPlainValues ? 0 : 1;
        includesPlainValues = true;
    }

    /** On a worker: the objects of the running task's input. Task thread only. */
    public void setInput(ObjectTable objects) {
        input = objects;
    }

    /** On the coordinator: finds an object, by its position, in the input of the task whose result is being read. */
    public void findInputsWith(IntFunction<@Nullable Object> finder) {
        inputFinder = finder;
    }

    /** Rises with each addition. */
    public int changes() {
        return changes;
    }

    /** Whether any of the objects is also in a value that outlives the job, or is a constant. */
    public synchronized boolean overlaps(ObjectTable table) {
        ConstantIndex known = new ConstantIndex(found -> {});
        constants.forEach(known::add);
        for (Object object : table.objects()) {
            if (object != null && !(object instanceof String)) {
                for (Value value : values.values()) {
                    if (value.version != 0 && value.objects.positionOf(object) >= 0) {
                        return true;
                    }
                }
                if (known.has(object)) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Whether a string may be a constant, or need its identity kept. */
    boolean mayHoldText() {
        return includesPlainValues || hasTextConstant;
    }

    boolean includesPlainValues() {
        return includesPlainValues;
    }

    ObjectTable input() {
        return input;
    }

    synchronized List<ConstantIndex.Constant> constantsFrom(int first) {
        return new ArrayList<>(constants.subList(first, constants.size()));
    }

    synchronized List<Index> indexesOf(Class<?> type, boolean lastingOnly) {
        List<Index> indexes = new ArrayList<>(0);
        for (Value value : values.values()) {
            IdentityObjectIntMap<Object> positions =
                    lastingOnly && value.version == 0 ? null : value.objects.indexOf(type);
            if (positions != null) {
                indexes.add(new Index(value, positions));
            }
        }
        return indexes;
    }

    /** Null if this end has no such object. */
    @Nullable
    Object find(int key, int position) {
        if (key == INPUT) {
            return inputFinder == null ? null : inputFinder.apply(position);
        }
        Runnable read;
        synchronized (this) {
            read = unread.remove(key);
        }
        if (read != null) {
            read.run();
        }
        synchronized (this) {
            Value value = values.get(key);
            return value == null ? null : value.objects.get(position);
        }
    }

    private static int keyOf(String name) {
        return name.hashCode() << 1 | 1;
    }
}
