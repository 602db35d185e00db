package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.util.ClassCache;
import java.io.File;
import java.net.URI;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Chooses and caches the {@link Codec} for the values of one class. The first of these rules that fits applies:
 *
 * <ol>
 *   <li>a {@link BuiltinType} has its own codec, and a JDK value that Kryo copies without loss uses Kryo's;
 *   <li>an array is copied by its elements, and an enum constant by its name;
 *   <li>any other object is copied as its {@link ClassLayout} says, or refused.
 * </ol>
 */
public final class ValueType {
    private static final ValueType[] BUILTINS = new ValueType[BuiltinType.RESERVED_IDS];

    private static final ClassCache<ValueType> BY_CLASS = ClassCache.of(type -> {
        BuiltinType builtin = BuiltinType.of(type);
        return builtin == null ? new ValueType(type, null, codecOf(type)) : of(builtin);
    });

    /** The class, or {@code Object} for a built-in type that covers many classes. */
    public final Class<?> type;

    public final @Nullable BuiltinType builtin;
    public final Codec codec;

    /** Whether values are immutable and hold no object of the user's, so that any equal value can stand for one. */
    public final boolean isPlainValue;

    private final String name;

    private ValueType(Class<?> type, @Nullable BuiltinType builtin, Codec codec) {
        this.type = type;
        this.builtin = builtin;
        this.codec = codec;
        this.name = builtin == null ? StoredNames.of(type) : builtin.name();
        this.isPlainValue = builtin == null ? isPlainValue(type) : builtin.isPlainValue();
    }

    public static ValueType of(Class<?> type) {
        return BY_CLASS.get(type);
    }

    public static ValueType of(BuiltinType builtin) {
        ValueType valueType = BUILTINS[builtin.id()];
        if (valueType == null) {
            Class<?> type = builtin.exactClass == null ? Object.class : builtin.exactClass;
            Codec codec = KryoCodec.of(type);
            valueType = new ValueType(type, builtin, codec == null ? codecOf(builtin) : codec);
            BUILTINS[builtin.id()] = valueType;
        }
        return valueType;
    }

    public static boolean isWrittenByKryo(Class<?> type) {
        return of(type).codec instanceof KryoCodec;
    }

    /** Returns a name that is the same for values that can stand for each other. */
    public String name() {
        return name;
    }

    /** Returns whether each value gets an id, so that a later part can refer back to it. */
    public boolean isNumbered() {
        return type != Integer.class && type != Long.class && type != Double.class && type != Boolean.class;
    }

    private static Codec codecOf(BuiltinType builtin) {
        return switch (builtin) {
            case LAMBDA, JDK_LAMBDA, PROXY -> new LambdaCodec(builtin);
            case SERIAL_FORM -> new SerialFormCodec();
            case IMAGE -> new ImageCodec();
            case HTTP_REQUEST -> new HttpRequestCodec();
            case MATCH, JOINER, COLLATOR -> new TextToolCodec(builtin);
            case MEMBER, GENERIC_TYPE -> new ReflectionCodec();
            default -> builtin.isContainer() ? new ContainerCodec(builtin) : new JdkValueCodec(builtin);
        };
    }

    private static Codec codecOf(Class<?> type) {
        Codec stock = ClassOrigin.isJdk(type) ? KryoCodec.of(type) : null;
        if (stock != null) {
            return stock;
        } else if (type.isArray()) {
            return type.getComponentType().isPrimitive() ? new PrimitiveArrayCodec() : new ObjectArrayCodec();
        } else if (Enum.class.isAssignableFrom(type)) {
            return new EnumCodec(type);
        }
        ClassLayout layout = ClassLayout.of(type);
        return switch (layout.route) {
            case FIELDS, SERIAL_FORM -> new ObjectCodec(layout);
            case RECORD -> new RecordCodec(layout);
            case NONE -> new RefusingCodec(type);
        };
    }

    private static boolean isPlainValue(Class<?> type) {
        if (Enum.class.isAssignableFrom(type)) {
            return true;
        }
        String packageName = type.isArray() ? "" : type.getPackageName();
        return packageName.equals("java.time")
                || packageName.equals("java.math")
                || (packageName.equals("java.lang") && (Number.class.isAssignableFrom(type) || type == Character.class))
                || type == File.class
                || type == URI.class
                || type == Locale.class;
    }
}
