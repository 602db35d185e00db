package dev.dopar.internal.value.compare;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.CodeDigest;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.bytecode.NonSerializableLambdas;
import dev.dopar.internal.value.codec.ObjectContent;
import dev.dopar.internal.value.codec.StoredNames;
import dev.dopar.internal.value.codec.ValueType;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Computes a {@link Fingerprint} as SHA-256 over a value's canonical form. That form has each object's
 * {@link ObjectContent} in depth-first order, a number for a repeated object, the name of a constant, and a hash
 * table's entries in {@link CanonicalOrder}. It leaves out the fields that the caller
 * says are irrelevant, and the content of a library's constants. Not thread-safe.
 */
public final class Fingerprinter {
    private static final int BUFFER = 1 << 13;
    private static final Object NULL = new Object();

    /** Tells which fields have no bearing on results. */
    public interface Omissions {
        boolean omits(Field field, Class<?> holder, @Nullable Object value);
    }

    private final Class<?> userClass;
    private final Omissions omissions;
    private final CodeDigest digests;
    private final MessageDigest digest = CodeDigest.newSha256();
    private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER);
    private final ConstantIndex constants = new ConstantIndex(found -> {});
    private final Deque<Object> stack = new ArrayDeque<>();
    private final Map<LambdaDescriptor, String> lambdas = new HashMap<>();
    private final Map<Class<?>, String> classes = new HashMap<>();
    private final Set<Object> types = new HashSet<>();
    private Map<Object, Integer> numbers = new IdentityHashMap<>();

    /**
     * Creates a fingerprinter.
     *
     * @param userClass a class known to be the user's, from which others are judged
     * @param statics fields that may hold constants
     * @param digests how to hash the code of lambdas and anonymous classes
     */
    public Fingerprinter(Class<?> userClass, Collection<Field> statics, Omissions omissions, CodeDigest digests) {
        this.digests = digests;
        this.userClass = userClass;
        this.omissions = omissions;
        for (Field field : statics) {
            if (Modifier.isFinal(field.getModifiers()) && !field.getType().isPrimitive()) {
                constants.add(new ConstantIndex.Constant(field, false));
            }
        }
    }

    /** Returns a fingerprint of all that the value holds, whichever constants its objects are. */
    public static Fingerprint ofContent(@Nullable Object value, Class<?> userClass) {
        return new Fingerprinter(
                        userClass,
                        List.of(),
                        (field, type, held) -> FieldUsage.isFilledByItsGetter(field),
                        CodeDigest.STABLE)
                .of(value);
    }

    public Fingerprint of(@Nullable Object value) {
        add(value);
        return finish();
    }

    /** Appends a value to the fingerprint that is being taken. */
    public void add(@Nullable Object value) {
        constants.refresh();
        for (push(value); !stack.isEmpty(); ) {
            write(stack.pop());
        }
        if (!numbers.isEmpty()) {
            numbers = new IdentityHashMap<>(4);
        }
    }

    /** Returns each {@link Class} and {@link LambdaDescriptor} outside the JDK in the values that were added. */
    public Set<Object> types() {
        return types;
    }

    public Fingerprint finish() {
        flush();
        types.clear();
        return Fingerprint.of(digest.digest());
    }

    private void write(Object value) {
        if (value == NULL) {
            number('0', 0);
        } else if (value instanceof String text) {
            text('"', text);
        } else if (value instanceof Integer || value instanceof Long) {
            number(value instanceof Long ? 'J' : 'I', ((Number) value).longValue());
        } else if (value instanceof Double real) {
            number('D', Double.doubleToLongBits(real));
        } else if (numbers.containsKey(value)) {
            number('^', numbers.get(value));
        } else {
            writeObject(value);
        }
    }

    private void writeObject(Object value) {
        Class<?> type = value.getClass();
        boolean isRoot = numbers.isEmpty();
        ConstantIndex.Constant constant =
                isPlain(type) ? null : constants.of(type).find(value);
        if (!isPlain(type)) {
            numbers.put(value, numbers.size());
        }
        if (constant != null) {
            Class<?> owner = constant.field.getDeclaringClass();
            text('K', StoredNames.of(owner) + "." + constant.field.getName());
            // A library's constant may hold caches, and libraries are not compared.
            if (!isRoot && !ClassOrigin.isUserClass(owner, userClass)) {
                return;
            }
        }
        if (type.isArray() && !(value instanceof Object[])) {
            writePrimitives(value);
            return;
        }
        ObjectContent content = ObjectContent.of(value);
        LambdaDescriptor lambda = content.lambda();
        text(
                'O',
                type.isArray() || ClassOrigin.isJdk(type) || type.isHidden()
                        ? content.typeName
                        : digests.withStableNames(type, content.typeName));
        bytes(content.data());
        if (value instanceof Class<?> named
                && digests == CodeDigest.STABLE
                && ClassOrigin.isUserClass(named, userClass)) {
            text('C', classes.computeIfAbsent(named, given -> digests.ofReflectionOn(given, userClass)));

        } else if (lambda != null) {
            text('L', lambda.interfaceName() + lambdas.computeIfAbsent(lambda, digests::of));
            types.add(lambda);
        } else if (NonSerializableLambdas.isLambda(type) && !(value instanceof Serializable)) {
            writeLocation(constants.search(value));
        } else if (!ClassOrigin.isJdk(type) && !type.isHidden()) {
            types.add(type);
        }
        int[] order = CanonicalOrder.of(content);
        number('#', order.length);
        for (int i = order.length - 1; i >= 0; i--) {
            Field field = content.fieldAt(order[i]);
            boolean isOmitted = field != null && omissions.omits(field, type, content.parts.get(order[i]));
            push(isOmitted ? null : content.parts.get(order[i]));
        }
    }

    /** Writes a lambda's location in a constant, which is all that identifies it when its call site is unknown. */
    private void writeLocation(ConstantIndex.@Nullable Location location) {
        if (location != null) {
            text('P', location.root().field + " " + location.steps());
            types.add(location.root().field);
        }
    }

    private static boolean isPlain(Class<?> type) {
        try {
            return ValueType.of(type).isPlainValue;
        } catch (RuntimeException | LinkageError e) {
            return false;
        }
    }

    private void writePrimitives(Object array) {
        int length = Array.getLength(array);
        number(array.getClass().getName().charAt(1) + 128, length);
        if (array instanceof byte[] bytes) {
            bytes(bytes);
            return;
        }
        for (int i = 0; i < length; i++) {
            room(Long.BYTES).putLong(PrimitiveArrays.bitsAt(array, i));
        }
    }

    private void push(@Nullable Object value) {
        stack.push(value == null ? NULL : value);
    }

    private void number(int tag, long number) {
        room(1 + Long.BYTES).put((byte) tag).putLong(number);
    }

    private void text(int tag, String text) {
        number(tag, text.length());
        for (int i = 0; i < text.length(); i++) {
            room(Character.BYTES).putChar(text.charAt(i));
        }
    }

    private void bytes(byte[] bytes) {
        number('B', bytes.length);
        if (bytes.length <= buffer.remaining()) {
            buffer.put(bytes);
        } else {
            flush();
            digest.update(bytes);
        }
    }

    private ByteBuffer room(int bytes) {
        if (buffer.remaining() < bytes) {
            flush();
        }
        return buffer;
    }

    private void flush() {
        digest.update(buffer.array(), 0, buffer.position());
        buffer.clear();
    }
}
