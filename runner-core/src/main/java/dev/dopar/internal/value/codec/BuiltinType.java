package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.bytecode.NonSerializableLambdas;
import java.io.PrintStream;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/**
 * The types that are encoded as a number and not as a class name, because the class is common, private to the JDK or
 * absent in the other process. Checkpoints store the ordinal, so add new types at the end.
 */
public enum BuiltinType {
    STRING(String.class),
    INT(Integer.class),
    LONG(Long.class),
    DOUBLE(Double.class),
    BOOLEAN(Boolean.class),
    LAMBDA,
    PROXY,
    CLASS(Class.class),
    SLF4J_LOGGER,
    JUL_LOGGER,
    SYSTEM_LOGGER,
    JDK_CONSTANT,
    OBJECT(Object.class),
    OPTIONAL(Optional.class),
    UNIQUE_ID(UUID.class),
    PATH,
    CHARSET,
    BYTE_BUFFER,
    ENTRY,
    INT_STATISTICS(IntSummaryStatistics.class),
    LONG_STATISTICS(LongSummaryStatistics.class),
    DOUBLE_STATISTICS(DoubleSummaryStatistics.class),
    DATE_FORMATTER(DateTimeFormatter.class),
    ARRAY_LIST(ArrayList.class),
    LINKED_LIST(LinkedList.class),
    ARRAY_DEQUE(ArrayDeque.class),
    HASH_SET(HashSet.class),
    LINKED_HASH_SET(LinkedHashSet.class),
    TREE_SET(TreeSet.class),
    HASH_MAP(HashMap.class),
    LINKED_HASH_MAP(LinkedHashMap.class),
    TREE_MAP(TreeMap.class),
    CONCURRENT_HASH_MAP(ConcurrentHashMap.class),
    IMMUTABLE_LIST,
    IMMUTABLE_SET,
    IMMUTABLE_MAP,
    LIST_VIEW,
    SET_VIEW,
    SORTED_SET_VIEW,
    COLLECTION_VIEW,
    MAP_VIEW,
    FILE_TIME(FileTime.class),
    JAVA_VERSION(Runtime.Version.class),
    HASHTABLE(Hashtable.class),
    PROPERTIES(Properties.class),
    JDK_LAMBDA,
    SERIAL_FORM(ShallowSerialForm.Replacement.class),
    MEMBER,
    GENERIC_TYPE,
    MATCH(TextToolCodec.Match.class),
    JOINER(StringJoiner.class),
    COLLATOR,
    IMAGE,
    HTTP_REQUEST,
    LOG4J_LOGGER;

    /** Class ids below this are built-in types. The others stand for positions in a batch's type table. */
    public static final int RESERVED_IDS = 64;

    private static final BuiltinType[] ALL = values();

    final @Nullable Class<?> exactClass;

    BuiltinType() {
        this(null);
    }

    BuiltinType(@Nullable Class<?> exactClass) {
        this.exactClass = exactClass;
    }

    public static BuiltinType withId(int id) {
        return ALL[id - 1];
    }

    public int id() {
        return ordinal() + 1;
    }

    public boolean isContainer() {
        return (compareTo(ARRAY_LIST) >= 0 && compareTo(MAP_VIEW) <= 0) || this == HASHTABLE || this == PROPERTIES;
    }

    /** See {@link ValueType#isPlainValue}. */
    boolean isPlainValue() {
        return compareTo(BOOLEAN) <= 0
                || (compareTo(CLASS) >= 0 && compareTo(JDK_CONSTANT) <= 0)
                || this == LOG4J_LOGGER
                || this == UNIQUE_ID
                || this == PATH
                || this == CHARSET
                || this == FILE_TIME
                || this == JAVA_VERSION;
    }

    /** Returns whether a value is null, a String, an Integer, a Long, a Double or a Boolean. */
    public static boolean isSimple(@Nullable Object value) {
        return value == null
                || value instanceof Integer
                || value instanceof Long
                || value instanceof Double
                || value instanceof Boolean
                || value instanceof String;
    }

    public static @Nullable BuiltinType of(Class<?> type) {
        for (BuiltinType builtin : ALL) {
            if (builtin.exactClass == type) {
                return builtin;
            }
        }
        if (LambdaDescriptor.isNonJdkLambda(type)) {
            return LAMBDA;
        } else if (Proxy.isProxyClass(type)) {
            return PROXY;
        } else if (Logger.class.isAssignableFrom(type)) {
            return SLF4J_LOGGER;
        } else if (java.util.logging.Logger.class.isAssignableFrom(type)) {
            return JUL_LOGGER;
        } else if (System.Logger.class.isAssignableFrom(type)) {
            return SYSTEM_LOGGER;
        } else if (PrintStream.class.isAssignableFrom(type)
                || type == Base64.Encoder.class
                || type == Base64.Decoder.class
                || type.getName().equals("java.util.concurrent.ForkJoinPool")
                || isIdentityFunction(type)) {
            return JDK_CONSTANT;
        }
        if (type.getName().startsWith(GenericTypes.class.getName() + "$")) {
            return GENERIC_TYPE;
        } else if (!ClassOrigin.isJdk(type)) {
            return Log4jLoggers.apiOf(type) == null ? OrderPreservingCollections.builtinOf(type) : LOG4J_LOGGER;
        }
        BuiltinType tool = ofJdkTool(type);
        return tool == null ? ofJdkClass(type) : tool;
    }

    /** Matches by class name, which avoids loading a class or needing a module that may be absent. */
    private static @Nullable BuiltinType ofJdkTool(Class<?> type) {
        if (NonSerializableLambdas.isLambda(type)) {
            return Serializable.class.isAssignableFrom(type) ? SERIAL_FORM : JDK_LAMBDA;
        } else if (type.getPackageName().equals("sun.reflect.generics.reflectiveObjects") && !type.isArray()) {
            return GENERIC_TYPE;
        }
        return switch (type.getName()) {
            case "java.lang.reflect.Method", "java.lang.reflect.Constructor", "java.lang.reflect.Field" -> MEMBER;
            case "java.util.regex.Matcher$ImmutableMatchResult" -> MATCH;
            case "java.text.RuleBasedCollator" -> COLLATOR;
            case "java.awt.image.BufferedImage" -> IMAGE;
            case "jdk.internal.net.http.ImmutableHttpRequest" -> HTTP_REQUEST;
            default -> null;
        };
    }

    private static boolean isIdentityFunction(Class<?> type) {
        return type.isHidden()
                && (type == Function.identity().getClass()
                        || type == UnaryOperator.identity().getClass());
    }

    private static @Nullable BuiltinType ofJdkClass(Class<?> type) {
        boolean immutable = type.getName().startsWith("java.util.ImmutableCollections$");
        if (Path.class.isAssignableFrom(type)) {
            return PATH;
        } else if (Charset.class.isAssignableFrom(type)) {
            return CHARSET;
        } else if (ByteBuffer.class.isAssignableFrom(type)) {
            return BYTE_BUFFER;
        } else if (immutable && Map.class.isAssignableFrom(type)) {
            return IMMUTABLE_MAP;
        } else if (immutable && Collection.class.isAssignableFrom(type)) {
            return List.class.isAssignableFrom(type) ? IMMUTABLE_LIST : IMMUTABLE_SET;
        } else if (Serializable.class.isAssignableFrom(type) && !type.getName().contains("ReverseOrder")) {
            return null;
        } else if (Map.Entry.class.isAssignableFrom(type)) {
            return ENTRY;
        } else if (Map.class.isAssignableFrom(type)) {
            return SortedMap.class.isAssignableFrom(type) ? null : MAP_VIEW;
        } else if (List.class.isAssignableFrom(type)) {
            return LIST_VIEW;
        } else if (SortedSet.class.isAssignableFrom(type)) {
            return SORTED_SET_VIEW;
        } else if (Set.class.isAssignableFrom(type)) {
            return SET_VIEW;
        }
        // A queue that is not serializable, such as DelayQueue, is not a view of another collection.
        return Collection.class.isAssignableFrom(type) && !Queue.class.isAssignableFrom(type) ? COLLECTION_VIEW : null;
    }
}
