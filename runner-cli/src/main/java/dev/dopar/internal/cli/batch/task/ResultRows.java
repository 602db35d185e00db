package dev.dopar.internal.cli.batch.task;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.util.ClassCache;
import java.lang.reflect.Array;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.BaseStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Flattens what a method returns into rows of numbers, booleans, dates and text. */
final class ResultRows {
    private static final String SINGLE = "result";
    private static final int MAX_NESTING = 20;

    private static final ClassCache<RecordComponent[]> COMPONENTS = ClassCache.of(type -> {
        RecordComponent[] components = type.getRecordComponents();
        for (RecordComponent component : components) {
            component.getAccessor().setAccessible(true);
        }
        return components;
    });

    private ResultRows() {}

    static Object[][] of(@Nullable Object result) throws ReflectiveOperationException {
        Object value = unwrap(result);
        Iterable<?> items = itemsOf(value);
        List<Object[]> rows = new ArrayList<>();
        for (Object item : items == null ? Collections.singleton(value) : items) {
            List<@Nullable Object> row = new ArrayList<>();
            flatten("", item, row, 0);
            rows.add(row.toArray());
        }
        return rows.toArray(new Object[0][]);
    }

    /** Returns the names of the result's columns, or null if the return type does not determine them. */
    static @Nullable List<String> columnsOf(Type type) {
        Type element = type instanceof Class<?> array && array.isArray() ? array.getComponentType() : type;
        if (type instanceof ParameterizedType generic
                && List.of(List.class, Set.class, Collection.class, Stream.class, Optional.class)
                        .contains(generic.getRawType())) {
            element = generic.getActualTypeArguments()[0];
        }
        if (type == void.class || type == Void.class) {
            return List.of();
        }
        if (!(element instanceof Class<?> known)) {
            return null;
        }
        if (!known.isRecord()) {
            return isScalar(known) ? List.of(SINGLE) : null;
        }
        List<RecordComponent> components = List.of(known.getRecordComponents());
        return components.stream().allMatch(component -> isScalar(component.getType()))
                ? components.stream().map(RecordComponent::getName).toList()
                : null;
    }

    private static boolean isScalar(Class<?> type) {
        return type.isPrimitive()
                || type.isEnum()
                || Number.class.isAssignableFrom(type)
                || List.of(String.class, Boolean.class, Character.class, Path.class)
                        .contains(type)
                || type.getPackageName().equals("java.time");
    }

    private static void flatten(String name, @Nullable Object wrapped, List<@Nullable Object> row, int depth)
            throws ReflectiveOperationException {
        Object value = unwrap(wrapped);
        String prefix = name.isEmpty() ? "" : name + ".";
        if (value instanceof Record && depth < MAX_NESTING) {
            for (RecordComponent component : COMPONENTS.get(value.getClass())) {
                flatten(prefix + component.getName(), component.getAccessor().invoke(value), row, depth + 1);
            }
        } else if (value instanceof Map<?, ?> map && depth < MAX_NESTING) {
            for (Map.Entry<?, ?> entry : inSteadyOrder(map)) {
                flatten(prefix + entry.getKey(), entry.getValue(), row, depth + 1);
            }
        } else if (value != null || !name.isEmpty()) {
            row.add(name.isEmpty() ? SINGLE : name);
            row.add(plain(value));
        }
    }

    /** Sorts a hash map's entries, since their order differs between workers and that of the columns must not. */
    private static List<Map.Entry<?, ?>> inSteadyOrder(Map<?, ?> map) {
        List<Map.Entry<?, ?>> entries = new ArrayList<>(map.entrySet());
        if (map.getClass() == HashMap.class || map.getClass().getName().startsWith("java.util.ImmutableCollections")) {
            entries.sort(Comparator.comparing(entry -> String.valueOf(entry.getKey())));
        }
        return entries;
    }

    private static @Nullable Object plain(@Nullable Object value) {
        if (value == null
                || value instanceof Boolean
                || value instanceof LocalDate
                || value instanceof LocalDateTime
                || (value instanceof Number && ClassOrigin.isJdk(value.getClass()))) {
            return value;
        }
        return value.getClass().isArray() ? String.valueOf(itemsOf(value)) : value.toString();
    }

    private static @Nullable Object unwrap(@Nullable Object value) {
        if (value instanceof Optional<?> optional) {
            return optional.orElse(null);
        } else if (value instanceof OptionalInt number) {
            return number.isPresent() ? number.getAsInt() : null;
        } else if (value instanceof OptionalLong number) {
            return number.isPresent() ? number.getAsLong() : null;
        } else if (value instanceof OptionalDouble number) {
            return number.isPresent() ? number.getAsDouble() : null;
        }
        return value;
    }

    private static @Nullable Collection<?> itemsOf(@Nullable Object value) {
        List<Object> items = new ArrayList<>();
        if (value instanceof Collection<?> collection) {
            return collection;
        } else if (value instanceof BaseStream<?, ?> stream) {
            try (stream) {
                stream.iterator().forEachRemaining(items::add);
            }
            return items;
        } else if (value == null || !value.getClass().isArray()) {
            return null;
        }
        for (int i = 0; i < Array.getLength(value); i++) {
            items.add(Array.get(value, i));
        }
        return items;
    }
}
