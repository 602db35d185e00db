package dev.dopar.internal.value.graph;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.util.IdentityObjectIntMap;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.compare.ConstantIndex;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The objects that both the program and a worker have: those in a job's captures, exports, static fields and constants,
 * and in the running task's input. Such an object is written with its location, so that the receiver can use its own
 * counterpart and not one more copy. Thread-safe, apart from the {@link #snapshot}.
 */
public final class SharedObjects {
    /** How long a value lives. */
    public enum Lifetime {
        JOB,
        /** It is encoded for each job, and workers keep it while it is unchanged. */
        STATIC_FIELD,
        /** It was encoded before the job, and the program may have changed its objects since. */
        CLUSTER
    }

    /**
     * The objects of one captured, exported or static value.
     *
     * @param name identifies the value in both processes; up to an {@code @}, it is the same in every run of a job
     * @param blob holds the state that the objects had when they were sent
     */
    record Value(String name, ObjectTable objects, Blob blob, Lifetime lifetime) {}

    /** The objects of one class in one value. */
    record Index(Value value, IdentityObjectIntMap<Object> positions) {}

    private final Map<String, Value> values = new LinkedHashMap<>();
    private final Map<String, Runnable> unread = new HashMap<>();
    private final Map<Field, ConstantIndex.Constant> constants = new LinkedHashMap<>();
    private final @Nullable Predicate<Field> sentFields;
    private volatile int changes;
    private volatile boolean includesPlainValues;
    private volatile boolean hasTextConstant;
    private ObjectTable input = ObjectTable.EMPTY;
    private @Nullable IntFunction<@Nullable Object> inputFinder;
    private @Nullable Snapshot snapshot;

    public SharedObjects() {
        this(null);
    }

    /** {@code sentFields} tells the static fields whose values the job sends, once it has met them. */
    public SharedObjects(@Nullable Predicate<Field> sentFields) {
        this.sentFields = sentFields;
    }

    public synchronized void add(String name, ObjectTable objects, Blob blob, Lifetime lifetime) {
        unread.remove(name);
        Value known = values.get(name);
        if (known == null ? !objects.objects().isEmpty() : known.objects != objects) {
            values.put(name, new Value(name, objects, blob, lifetime));
            changes++;
        }
    }

    /** Registers a value that is decoded only if something refers to it. {@code read} must decode and add it. */
    public synchronized void addUnread(String name, Runnable read) {
        unread.put(name, read);
    }

    /** Adds a static final field, or notes that it holds another object. */
    public synchronized void addConstant(Field field) {
        constants.put(field, new ConstantIndex.Constant(field, false));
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
        constants.values().forEach(known::add);
        for (Object object : table.objects()) {
            if (object != null && !(object instanceof String)) {
                Value holder = holderOf(object);
                if ((holder != null && holder.lifetime != Lifetime.JOB) || known.has(object)) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Returns the objects of a value, which is decoded if need be. They are none if there is no such value. */
    public ObjectTable objectsOf(String name) {
        Runnable read;
        synchronized (this) {
            read = unread.get(name);
        }
        if (read != null) {
            read.run();
        }
        synchronized (this) {
            Value value = values.get(name);
            return value == null ? ObjectTable.EMPTY : value.objects;
        }
    }

    /** Returns the name that a value of an earlier run has in this one, or "". {@code matches} tests a bare name. */
    synchronized String nameFromEarlierRun(Predicate<String> matches) {
        return values.keySet().stream()
                .filter(name -> matches.test(bare(name)))
                .findFirst()
                .orElse("");
    }

    static String bare(String name) {
        return name.replaceFirst("@\\d+$", "");
    }

    /** Returns whether a string may be a constant, or may need its identity kept. */
    boolean mayHoldText() {
        return includesPlainValues || hasTextConstant;
    }

    boolean includesPlainValues() {
        return includesPlainValues;
    }

    boolean sends(Field field) {
        return sentFields != null && sentFields.test(field);
    }

    ObjectTable input() {
        return input;
    }

    @Nullable
    Object findInInput(int position) {
        return inputFinder == null ? null : inputFinder.apply(position);
    }

    synchronized List<ConstantIndex.Constant> constants() {
        return new ArrayList<>(constants.values());
    }

    synchronized List<Index> indexesOf(Class<?> type, boolean lastingOnly) {
        List<Index> indexes = new ArrayList<>(0);
        for (Value value : values.values()) {
            IdentityObjectIntMap<Object> positions =
                    lastingOnly && value.lifetime == Lifetime.JOB ? null : value.objects.indexOf(type);
            if (positions != null) {
                indexes.add(new Index(value, positions));
            }
        }
        return indexes;
    }

    /** Returns the state that the objects were sent with. A value is decoded once more when it is first checked. */
    Snapshot snapshot(ClassLoaderIds loaders) {
        if (snapshot == null) {
            Set<String> added = new HashSet<>();
            snapshot = new Snapshot(loaders, object -> {
                Value value = holderOf(object);
                if (value != null && added.add(value.name)) {
                    addToSnapshot(value, loaders);
                }
            });
        }
        return snapshot;
    }

    private void addToSnapshot(Value value, ClassLoaderIds loaders) {
        List<@Nullable Object> asSent;
        try {
            asSent = value.blob.read(loaders, this).objects().objects();
        } catch (UnsendableException e) {
            // An object that the snapshot lacks counts as changed, and is sent whole.
            return;
        }
        Map<Object, Object> counterparts = new IdentityHashMap<>(asSent.size());
        for (int i = 0; i < asSent.size(); i++) {
            if (asSent.get(i) != null && value.objects.get(i) != null) {
                counterparts.putIfAbsent(asSent.get(i), value.objects.get(i));
            }
        }
        requireNonNull(snapshot).add(asSent, counterparts, object -> {
            Value holder = counterparts.get(object) == object ? holderOf(object) : null;
            return holder != null && holder != value;
        });
    }

    /** Returns whether a captured, exported or static value holds the object. */
    public boolean holds(Object object) {
        return holderOf(object) != null;
    }

    /** Returns whether the object belongs to a value other than that of this blob. */
    boolean holdsOutside(long blob, Object object) {
        Value holder = holderOf(object);
        return holder != null && holder.blob.id() != blob;
    }

    /** Returns the first value that holds the object. Any later one only refers to it. */
    private synchronized @Nullable Value holderOf(Object object) {
        for (Value value : values.values()) {
            if (value.objects.positionOf(object) >= 0) {
                return value;
            }
        }
        return null;
    }
}
