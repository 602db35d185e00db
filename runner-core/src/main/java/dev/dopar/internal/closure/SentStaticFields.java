package dev.dopar.internal.closure;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.bytecode.StaticFieldGuards;
import dev.dopar.internal.closure.StaticFieldEncoder.EncodedField;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.StaticFieldValue.Changes;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.util.ClassCache;
import dev.dopar.internal.value.codec.ObjectState;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.ValueWriter;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The static fields that one job, or one chunk of calls, sends. The set grows when an input brings a new class, whose
 * methods the task may call, and when a worker sees a task use another field. Thread-safe.
 */
public final class SentStaticFields implements StaticFieldFinder.Visitor {
    /** By the class of a task, the fields that workers had to ask for. Its later jobs send them ahead. */
    private static final ClassCache<Map<Class<?>, Set<String>>> ASKED_FOR =
            ClassCache.of(task -> Collections.synchronizedMap(new WeakHashMap<>()));

    public final SharedObjects shared;
    public final Closure closure;

    private final Backend backend;
    private final StaticFieldEncoder encoder;
    private final StaticFieldFinder finder;
    private final List<EncodedField> fields = new ArrayList<>();
    private List<StaticFieldValue> values = List.of();
    private volatile @Nullable Consumer<Field> useListener;
    private boolean started;
    private boolean isLate;
    private boolean released;

    SentStaticFields(Backend backend, StaticFieldEncoder encoder, Closure closure) {
        this.backend = backend;
        this.encoder = encoder;
        this.closure = closure;
        this.finder = new StaticFieldFinder(closure);
        Class<?> userClass = CapturedVariables.hostClassOf(closure.task());
        this.shared = new SharedObjects(new Predicate<>() {
            @Override
            public boolean test(Field field) {
                return ClassOrigin.isUserClass(field.getDeclaringClass(), userClass) && !closure.excludes(field);
            }
        });
    }

    /** Adds the static fields that are reachable through more types, as {@link ValueWriter#types()} gives them. */
    public synchronized SentStaticFields include(Collection<Object> types) {
        finder.include(started ? types : withThoseAskedFor(types), this);
        started = true;
        if (reach().comparesReferences()) {
            shared.includePlainValues();
        }
        return this;
    }

    /** Sets who is told of each field that a worker asks for, before the worker has its answer. */
    public void onUse(Consumer<Field> listener) {
        useListener = listener;
    }

    /** Adds a field that a worker has seen a task use, unless the job has ended. Returns whether it has not. */
    public boolean includeUsed(String name) {
        Field field;
        try {
            field = StaticFieldValue.fieldNamed(name, backend.loaders());
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("A worker has asked for the unknown field " + name, e);
        }
        synchronized (this) {
            if (released) {
                return false;
            }
            ASKED_FOR
                    .get(closure.task().getClass())
                    .computeIfAbsent(field.getDeclaringClass(), owner -> Collections.synchronizedSet(new HashSet<>()))
                    .add(field.getName());
            isLate = true;
            try {
                finder.include(List.of(new ReachableCode.UsedField(field)), this);
            } finally {
                isLate = false;
            }
        }
        Consumer<Field> listener = useListener;
        if (listener != null) {
            listener.accept(field);
        }
        return true;
    }

    /** Sends an input once for all tasks, because later inputs point into it. Throws {@link UnsendableException}. */
    public synchronized void shareInput(Object input) {
        Blob blob = Blob.of(input, backend, shared, ValueWriter.Purpose.OUTLIVES_JOB, Blob.MAX_BYTES);
        StaticFieldValue value =
                new StaticFieldValue("input " + values.size(), Role.SHARED_INPUT, Changes.KEPT, true, blob);
        add(value);
        shared.add(value.sharedName(), blob.objects(), blob, SharedObjects.Lifetime.JOB);
    }

    /** Returns the values so far, in a list that does not change afterwards. */
    public synchronized List<StaticFieldValue> values() {
        return values;
    }

    /** Returns how each field was encoded, from the one at {@code first} on. */
    public synchronized List<EncodedField> fieldsFrom(int first) {
        return first >= fields.size() ? List.of() : new ArrayList<>(fields.subList(first, fields.size()));
    }

    public synchronized ReachableCode reach() {
        return finder.reach();
    }

    public synchronized void release() {
        for (StaticFieldValue value : values) {
            value.value().release();
        }
        values = List.of();
        released = true;
    }

    @Override
    public void initialized(Class<?> type) {
        if (!backend.isInProcess()) {
            add(encoder.withoutValue(StaticFieldValue.nameOf(type, "", backend.loaders()), Role.INITIALIZED_CLASS));
        }
    }

    @Override
    public void expectConstant(Field field) {
        shared.addConstant(field);
    }

    @Override
    public Collection<Object> visit(StaticFieldReading reading) {
        EncodedField encoded = reading.role() == Role.THREAD_VALUE && isLate
                ? encoder.withoutValue(reading, Role.OWN, foundTooLate())
                : encoder.encode(reading, changesTo(reading), shared);
        fields.add(encoded);
        StaticFieldValue value = encoded.value();
        add(value);
        shared.add(value.sharedName(), encoded.objects(), value.value(), SharedObjects.Lifetime.STATIC_FIELD);
        return value.value().types();
    }

    private Changes changesTo(StaticFieldReading reading) {
        if (!isUsedByProgram(reading)) {
            return Changes.KEPT;
        }
        Object value = reading.value();
        boolean isQueried = value != null
                && !(value instanceof Collection || value instanceof Map)
                && ClassOrigin.isLibraryClass(value.getClass(), reach().userClass())
                && !reach().changes(reading.field());
        return isQueried ? Changes.DROPPED_ALONE : Changes.DROPPED;
    }

    private boolean isUsedByProgram(StaticFieldReading reading) {
        Object value = reading.value();
        boolean isImmutable = StaticFieldGuards.isStaticFinal(reading.field())
                && reading.role() == Role.COPY
                && (value == null || ObjectState.isPlain(value));
        return reading.hasValue()
                && !isImmutable
                && !backend.isInProcess()
                && reach().programCode().mayReset(reading.field(), value != null);
    }

    private void add(StaticFieldValue value) {
        List<StaticFieldValue> more = new ArrayList<>(values);
        more.add(value);
        values = more;
    }

    private static UnsendableException foundTooLate() {
        return new UnsendableException(
                "is in a ThreadLocal that the task was not seen to use until the calling thread had moved on",
                "",
                null);
    }

    private Collection<Object> withThoseAskedFor(Collection<Object> types) {
        Map<Class<?>, Set<String>> asked = ASKED_FOR.get(closure.task().getClass());
        if (asked.isEmpty()) {
            return types;
        }
        List<Object> all = new ArrayList<>(types);
        asked.forEach((owner, names) -> {
            for (Field field : owner.getDeclaredFields()) {
                if (names.contains(field.getName())) {
                    all.add(new ReachableCode.UsedField(field));
                }
            }
        });
        return all;
    }
}
