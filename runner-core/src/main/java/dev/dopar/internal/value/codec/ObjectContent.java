package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.bytecode.NonSerializableLambdas;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One object as its codec sees it: its own data, and the objects that it refers to. Fingerprints, comparisons and the
 * check for lost writes all look at values in this form.
 */
public final class ObjectContent {
    private static final byte[] NOTHING = {};

    /** Stands for the entries of a map or a set, in no order. */
    record Unordered(Object table) {}

    /** The same for objects that can stand for each other. */
    public final String kind;

    public final List<@Nullable Object> parts = new ArrayList<>();
    private final Object value;
    private final Codec codec;

    /** For each part, its name, its position for the codec, or its field. */
    private final List<Object> sources = new ArrayList<>();

    /** Whether it is a library's table whose copy may have another order. */
    boolean laidOutAnew;

    private @Nullable Recorder recorder;
    private @Nullable ClassLayout layout;
    private int firstField;
    private @Nullable LambdaDescriptor lambda;
    private int entrySize;
    private boolean opaque;

    private ObjectContent(Object value, ValueType kind) {
        this.value = value;
        this.kind = kind.name();
        this.codec = kind.codec;
    }

    /** Never throws: what cannot be read is {@link #isOpaque}. */
    public static ObjectContent of(Object value) {
        try {
            if (value instanceof Unordered entries) {
                return ofItems(entries.table());
            }
            ValueType kind = ValueType.of(value.getClass());
            ObjectContent content = new ObjectContent(value, kind);
            kind.codec.describe(content, value);
            return content;
        } catch (ReflectiveOperationException | IOException | RuntimeException | LinkageError e) {
            return opaque(value);
        }
    }

    /** A collection, a map or an entry by what it holds, whatever its class. A set or a map has no order here. */
    public static ObjectContent ofItems(Object container) {
        ObjectContent content = new ObjectContent(
                container, ValueType.of(container instanceof Map ? BuiltinType.MAP_VIEW : BuiltinType.COLLECTION_VIEW));
        if (container instanceof Map || container instanceof Set) {
            content.addUnordered(container);
        } else if (container instanceof Map.Entry<?, ?> entry) {
            content.add("key", entry.getKey());
            content.add("value", entry.getValue());
        } else {
            ((Collection<?>) container).forEach(item -> content.add("[" + content.parts.size() + "]", item));
        }
        return content;
    }

    /** An object by its fields outside the JDK alone. */
    public static ObjectContent ofFields(Object value) {
        ObjectContent content = new ObjectContent(value, ValueType.of(value.getClass()));
        content.addFields(ClassLayout.of(value.getClass()));
        return content;
    }

    public boolean isLaidOutAnew() {
        return laidOutAnew;
    }

    private static ObjectContent opaque(Object value) {
        ObjectContent content = new ObjectContent(value, ValueType.of(BuiltinType.OBJECT));
        Class<?> type = value.getClass();
        content.add(
                "class",
                StoredNames.of(NonSerializableLambdas.isLambda(type) ? NonSerializableLambdas.hostOf(type) : type));
        content.opaque = true;
        return content;
    }

    /** Whether nothing but its class is known. */
    public boolean isOpaque() {
        return opaque;
    }

    public byte[] data() {
        return recorder == null ? NOTHING : recorder.out.toBytes();
    }

    /** What it runs, if it is a lambda. */
    public @Nullable LambdaDescriptor lambda() {
        return lambda;
    }

    /** If its parts are entries in no meaningful order, how many make one entry; else 0. */
    public int entrySize() {
        return entrySize;
    }

    /** The field that holds a part, or null. */
    public @Nullable Field fieldAt(int part) {
        return sources.get(part) instanceof Field field ? field : null;
    }

    /** Whether it holds its parts in fields, and does not make them when it is asked. */
    public boolean isAllFields() {
        return layout != null && firstField == 0 && recorder == null;
    }

    /** Whether a part only caches what the others say. */
    public boolean isLazy(int part) {
        return layout != null && part >= firstField && layout.isLazy(part - firstField);
    }

    /** How the source would get to a part, or "". */
    public String nameOf(int part) {
        Object source = sources.get(part);
        if (source instanceof Integer position) {
            return codec.nameOf(value, position, Objects.requireNonNullElse(parts.get(part), value));
        }
        return source instanceof Field field ? CapturedVariables.name(field) : source.toString();
    }

    void add(String name, @Nullable Object part) {
        sources.add(name);
        parts.add(part);
    }

    void addFields(ClassLayout fields) {
        layout = fields;
        firstField = parts.size();
        for (Field field : fields.fields) {
            sources.add(field);
            parts.add(FieldsCodec.valueOf(field, value));
        }
    }

    void clearField(int position) {
        parts.set(firstField + position, null);
    }

    /** Adds the entries of a map or a set. */
    void addUnordered(Object table) {
        entrySize = table instanceof Map ? 2 : 1;
        Object[] items = ContainerCodec.itemsOf(table);
        for (int i = 0; i < items.length; i++) {
            sources.add(entrySize == 2 && i % 2 == 1 ? new EntryName(items[i - 1]) : "key");
            parts.add(items[i]);
        }
    }

    Encoder recorder() {
        if (recorder == null) {
            recorder = new Recorder();
        }
        return recorder;
    }

    private record EntryName(@Nullable Object key) {
        @Override
        public String toString() {
            return "[" + Text.value(key) + "]";
        }
    }

    private final class Recorder extends Encoder {
        final ByteOutput out = new ByteOutput(32);

        @Override
        public ByteOutput out() {
            return out;
        }

        @Override
        public void part(@Nullable Object part, Codec names, Object owner, int position) {
            sources.add(position);
            parts.add(part);
        }

        @Override
        public void absent() {}

        @Override
        public void lambda(LambdaDescriptor form) {
            lambda = form;
        }

        @Override
        public int loaderOf(Class<?> type) {
            return ClassLoaderIds.SHARED;
        }

        @Override
        public @Nullable UnsendableException attempt(Runnable writes) {
            writes.run();
            return null;
        }

        @Override
        public boolean isRefused(Object part) {
            return false;
        }

        @Override
        public List<LostState> losses() {
            return new ArrayList<>();
        }
    }
}
