package dev.dopar.internal.value.compare;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.bytecode.NonSerializableLambdas;
import dev.dopar.internal.util.ClassCache;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ClassLayout;
import dev.dopar.internal.value.codec.ValueType;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Recognises constants, the objects that static final fields hold, so that they keep their identity when sent. The JVM
 * cannot list a program's classes, but only code that reads a constant can tell it from a copy. So for each class that
 * it is shown, the index looks at the class's static fields and at those that its methods read. Not thread-safe.
 */
public final class ConstantIndex {
    private static final int LISTED = 8;
    private static final int MAX_SEARCHED = 5000;

    private static final ClassCache<List<Constant>> AROUND = ClassCache.of(ConstantIndex::around);

    /** A static final field. */
    public static final class Constant {
        public final Field field;

        /** Whether the receiver always uses its own object. If false, it does so only if that holds the same. */
        public final boolean byName;

        public Constant(Field field, boolean byName) {
            this.field = field;
            this.byName = byName;
        }
    }

    /** The location of an object inside a constant, as the positions among {@link FinalParts} that lead to it. */
    public record Location(Constant root, List<Integer> steps) {}

    /** The constants that are instances of one class. */
    public static final class OfClass {
        private final List<Object> values = new ArrayList<>(0);
        private final IdentityHashMap<Object, Constant> constants = new IdentityHashMap<>(0);

        public @Nullable Constant find(Object value) {
            if (values.size() > LISTED) {
                return constants.get(value);
            }
            for (int i = 0; i < values.size(); i++) {
                if (values.get(i) == value) {
                    return constants.get(value);
                }
            }
            return null;
        }
    }

    private final Map<Class<?>, OfClass> byClass = new IdentityHashMap<>();
    private final Set<Class<?>> noticed = new HashSet<>();
    private final Map<Field, Object> indexed = new HashMap<>();
    private final Consumer<Object> onFound;

    /** The constants whose classes are not initialized yet. Reading one would initialize its class. */
    private List<Constant> pending = new ArrayList<>();

    /** Creates an index that passes each object to {@code onFound} when it turns out to be a constant. */
    public ConstantIndex(Consumer<Object> onFound) {
        this.onFound = onFound;
    }

    /** Indexes the constants near a class, and returns those that are its instances, as a live view. */
    public OfClass of(Class<?> type) {
        if (noticed.add(type)) {
            for (Constant constant : AROUND.get(type)) {
                add(constant);
            }
        }
        return instancesOf(type);
    }

    public void add(Constant constant) {
        Field field = constant.field;
        if (!ClassInitialization.isInitialized(field)) {
            pending.add(constant);
            return;
        }
        Object value = valueOf(field);
        Object replaced = value == null ? null : indexed.put(field, value);
        if (replaced != null && replaced != value) {
            // A worker has given the field the program's value.
            instancesOf(replaced.getClass()).constants.remove(replaced);
            instancesOf(replaced.getClass()).values.removeIf(known -> known == replaced);
        }
        if (value != null && !(value instanceof Enum)) {
            OfClass instances = instancesOf(value.getClass());
            Constant known = instances.constants.get(value);
            if (known == null) {
                instances.values.add(value);
            }
            if (known == null || (constant.byName && !known.byName)) {
                instances.constants.put(value, constant);
                onFound.accept(value);
            }
        }
    }

    /** Returns whether the object is one of the constants that have been added. */
    public boolean has(Object value) {
        OfClass instances = byClass.get(value.getClass());
        return instances != null && instances.find(value) != null;
    }

    /** Adds the pending constants whose classes have been initialized in the meantime. */
    public void refresh() {
        if (!pending.isEmpty()) {
            List<Constant> waiting = pending;
            pending = new ArrayList<>();
            waiting.forEach(this::add);
        }
    }

    /** Finds a lambda, through final parts only, in its host's constants or those met so far; null if it is absent. */
    public @Nullable Location search(Object lambda) {
        Map<Object, Location> found = new IdentityHashMap<>();
        Deque<Object> queue = new ArrayDeque<>();
        BiConsumer<@Nullable Object, Location> visit = (value, location) -> {
            if (value != null && found.size() < MAX_SEARCHED && found.putIfAbsent(value, location) == null) {
                queue.add(value);
            }
        };
        for (Field field : NonSerializableLambdas.hostOf(lambda.getClass()).getDeclaredFields()) {
            if (isConstant(field) && ClassInitialization.isInitialized(field)) {
                visit.accept(valueOf(field), new Location(new Constant(field, true), List.of()));
            }
        }
        for (OfClass instances : byClass.values()) {
            instances.constants.forEach((value, constant) ->
                    visit.accept(value, new Location(new Constant(constant.field, true), List.of())));
        }
        while (!queue.isEmpty() && !found.containsKey(lambda)) {
            Location location = requireNonNull(found.get(queue.peek()));
            List<@Nullable Object> parts = FinalParts.of(queue.poll());
            for (int i = 0; i < parts.size(); i++) {
                List<Integer> steps = new ArrayList<>(location.steps());
                steps.add(i);
                visit.accept(parts.get(i), new Location(location.root(), steps));
            }
        }
        return found.get(lambda);
    }

    private OfClass instancesOf(Class<?> type) {
        OfClass instances = byClass.get(type);
        if (instances == null) {
            instances = new OfClass();
            byClass.put(type, instances);
        }
        return instances;
    }

    private static List<Constant> around(Class<?> type) {
        Map<Field, Boolean> found = new LinkedHashMap<>();
        try {
            if (NonSerializableLambdas.isLambda(type)) {
                addDeclared(NonSerializableLambdas.hostOf(type), type, false, found);
            } else if (!type.isArray() && !Enum.class.isAssignableFrom(type) && !ClassOrigin.isDopar(type)) {
                addAround(type, found);
            }
        } catch (LinkageError e) {
            // A field's type needs a missing optional dependency.
        }
        List<Constant> constants = new ArrayList<>();
        for (Map.Entry<Field, Boolean> field : found.entrySet()) {
            if (isConstant(field.getKey())) {
                constants.add(new Constant(field.getKey(), field.getValue()));
            }
        }
        return constants;
    }

    private static void addAround(Class<?> type, Map<Field, Boolean> found) {
        if (ClassOrigin.isJdk(type)) {
            ValueType valueType = ValueType.of(type);
            if (!valueType.isPlainValue
                    && (valueType.builtin == null || valueType.builtin == BuiltinType.DATE_FORMATTER)) {
                addDeclared(type, type, true, found);
            }
            return;
        }
        boolean holdsObjects = false;
        for (Field field : ClassLayout.of(type).fields()) {
            Class<?> held = field.getType();
            holdsObjects |= !held.isPrimitive() && !held.isEnum() && held != String.class;
        }
        for (Class<?> owner = type; !ClassOrigin.isJdk(owner); owner = owner.getSuperclass()) {
            addDeclared(owner, Object.class, false, found);
            addDeclared(owner.getNestHost(), type, false, found);
            for (Class<?> implemented : owner.getInterfaces()) {
                addDeclared(implemented, type, false, found);
            }
            if (holdsObjects) {
                FieldUsage.constantsUsedBy(owner)
                        .forEach((field, compared) -> found.merge(field, compared, Boolean::logicalOr));
            }
        }
    }

    /** Adds the fields of {@code owner} that can hold an instance of {@code held}, or all for {@code Object}. */
    private static void addDeclared(Class<?> owner, Class<?> held, boolean byName, Map<Field, Boolean> found) {
        for (Field field : ClassOrigin.isJdk(owner) ? owner.getFields() : owner.getDeclaredFields()) {
            if (held == Object.class || field.getType().isAssignableFrom(held)) {
                found.putIfAbsent(field, byName);
            }
        }
    }

    private static boolean isConstant(Field field) {
        return Modifier.isStatic(field.getModifiers())
                && Modifier.isFinal(field.getModifiers())
                && !field.getType().isPrimitive()
                && !field.isSynthetic()
                && field.trySetAccessible();
    }

    private static @Nullable Object valueOf(Field field) {
        try {
            return field.trySetAccessible() ? field.get(null) : null;
        } catch (IllegalAccessException | LinkageError e) {
            return null;
        }
    }
}
