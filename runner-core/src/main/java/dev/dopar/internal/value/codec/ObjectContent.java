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
 * One object as its codec sees it: its own data as bytes, and its parts, which are the objects that it refers to.
 * Fingerprints, comparisons and the check for lost writes all look at values in this form.
 */
public final class ObjectContent {
    private static final byte[] NOTHING = {};

    /** Stands for the entries of a map or a set, in no order. */
    record Unordered(Object table) {}

    /** The name of the object's {@link ValueType}, which is the same for objects that can stand for each other. */
    public final String typeName;

    public final List<@Nullable Object> parts = new ArrayList<>();
    private final Object value;
    private final Codec codec;

    /** For each part, its name, its position for the codec, or its field. */
    private final List<Object> sources = new ArrayList<>();

    /** Whether the object is a library's hash table whose copy is rehashed, and so may iterate in another order. */
    boolean rehashed;

    private @Nullable Recorder recorder;
    private @Nullable ClassLayout layout;
    private int firstField;
    private @Nullable LambdaDescriptor lambda;
    private int entrySize;
    private boolean opaque;

    /** Whether the entries' order is not part of the value, because it varies between copies. */
    boolean arbitraryOrder;

    private ObjectContent(Object value, ValueType valueType) {
        this.value = value;
        this.typeName = valueType.name();
        this.codec = valueType.codec;
    }

    /** Returns an object's content. It never throws: an object that cannot be read is {@link #isOpaque}. */
    public static ObjectContent of(Object value) {
        try {
            if (value instanceof Unordered entries) {
                ObjectContent content = ofItems(entries.table());
                content.arbitraryOrder = true;
                return content;
            }
            ValueType valueType = ValueType.of(value.getClass());
            ObjectContent content = new ObjectContent(value, valueType);
            valueType.codec.describe(content, value);
            return content;
        } catch (ReflectiveOperationException | IOException | RuntimeException | LinkageError e) {
            return opaque(value);
        }
    }

    /** Returns the items of a collection, map or entry, whatever its class. Those of a set or map are unordered. */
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

    /** Returns only those fields of an object that are declared outside the JDK. */
    public static ObjectContent ofFields(Object value) {
        ObjectContent content = new ObjectContent(value, ValueType.of(value.getClass()));
        content.addFields(ClassLayout.of(value.getClass()));
        return content;
    }

    public boolean isRehashed() {
        return rehashed;
    }

    public boolean hasArbitraryOrder() {
        return arbitraryOrder;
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

    /** Returns whether the object could not be read, so that only its class is known. */
    public boolean isOpaque() {
        return opaque;
    }

    public byte[] data() {
        return recorder == null ? NOTHING : recorder.out.toBytes();
    }

    /** Returns the lambda's descriptor, or null if the object is not an identified lambda. */
    public @Nullable LambdaDescriptor lambda() {
        return lambda;
    }

    /** Returns how many parts make one entry if the entries are unordered (2 for a map, 1 for a set), or else 0. */
    public int entrySize() {
        return entrySize;
    }

    /** Returns the field that holds a part, or null if the part is not a field's value. */
    public @Nullable Field fieldAt(int part) {
        return sources.get(part) instanceof Field field ? field : null;
    }

    /** Returns the parts that are not the values of fields. */
    @Nullable
    Object[] partsBesideFields() {
        return parts.subList(0, layout == null ? parts.size() : firstField).toArray();
    }

    /** Returns whether all parts are the values of fields, so that none was created just for this description. */
    public boolean isAllFields() {
        return layout != null && firstField == 0 && recorder == null;
    }

    /** Returns the field name or index by which source code would reach a part, or "". */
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
        public void lambda(LambdaDescriptor descriptor) {
            lambda = descriptor;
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
