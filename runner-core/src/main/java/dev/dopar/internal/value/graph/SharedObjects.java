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
 * The objects that both the program and a worker have: those in a job's captures, exports, static fields and constants,
 * and in the running task's input. Such an object is written with its location, so that the receiver can use its own
 * counterpart and not one more copy. Thread-safe.
 */
public final class SharedObjects {
    /** The key of the running task's input. */
    static final int INPUT = 0;

    /**
     * The objects of one captured, exported or static value.
     *
     * @param key identifies the value in both processes, and in every run of a job
     * @param version the id of the value's blob if it outlives the job, or else 0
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

    /** Adds the objects of a value. See {@link Value} for {@code version}. */
    public synchronized void add(String name, ObjectTable objects, long version) {
        if (!objects.objects().isEmpty()) {
            values.put(keyOf(name), new Value(keyOf(name), objects, version));
            changes++;
        }
    }

    /** Registers a value that is decoded only if something refers to it. {@code read} must decode and add it. */
    public synchronized void addUnread(String name, Runnable read) {
        unread.put(keyOf(name), read);
    }

    /** Adds a static final field. See {@link ConstantIndex.Constant} for {@code byName}. */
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

    /** Sets the objects of the running task's input. Only a worker's task thread calls this. */
    public void setInput(ObjectTable objects) {
        input = objects;
    }

    /** Sets how the program finds an object, by its position, in the input of the task whose result it is reading. */
    public void findInputsWith(IntFunction<@Nullable Object> finder) {
        inputFinder = finder;
    }

    /** Returns a counter that rises with each addition. */
    public int changes() {
        return changes;
    }

    /** Returns whether any of the table's objects is a constant, or is also in a value that outlives the job. */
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

    /** Returns whether a string may be a constant, or may need its identity kept. */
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

    /** Returns this process's object at a location, or null if it has none. */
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
