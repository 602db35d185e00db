package dev.dopar.internal.warning;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.MethodSummary;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.closure.StaticFieldReading;
import dev.dopar.internal.closure.StaticVariable;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.value.codec.UnsendableException;
import java.io.Closeable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Judges which differences in one static field the user would want to hear of. */
final class StaticFieldWarnings {
    /** Which changes that tasks make to a field count as lost writes. */
    enum Watch {
        NONE,
        /** All changes except those to maps and arrays, which are taken for caches. */
        BUT_FOR_CACHES,
        ALL
    }

    private static final Pattern BY_CHANCE = Pattern.compile(
            "java/(util/UUID\\.randomUUID|.*Random\\.(<init>|current)\\(\\)|lang/Math\\.random|.*\\.createTemp)");

    /** The JDK's calls whose result differs each time. */
    private static final Pattern UNREPEATABLE = Pattern.compile(
            BY_CHANCE + "|java/(time/\\w+\\.now|util/Date\\.<init>\\(\\)|lang/System\\.(nanoTime|currentTimeMillis))");

    private static final Pattern SEEDED = Pattern.compile("java/util/\\w*Random\\.<init>\\(J\\)");

    private final Field field;
    private final Role role;
    private final @Nullable Object value;
    private final ReachableCode reach;
    private final boolean isFinal;

    StaticFieldWarnings(StaticFieldReading reading, ReachableCode reach) {
        this.field = reading.field();
        this.role = reading.role();
        this.value = reading.value();
        this.reach = reach;
        this.isFinal = Modifier.isFinal(field.getModifiers());
    }

    Watch watch() {
        boolean holdsValue = field.getType().isPrimitive() || field.getType() == String.class;
        if (role == Role.OWN || ThreadLocal.class.isAssignableFrom(field.getType()) || (isFinal && holdsValue)) {
            return Watch.NONE;
        } else if (StaticVariable.isOfEnum(field)) {
            return watchOfEnum();
        } else if (field.getDeclaringClass().getName().endsWith("$") && usage().isLazyVal(field)) {
            return Watch.NONE;
        } else if (value instanceof Number || isChangedByTasksInitializer()) {
            return Watch.ALL;
        }
        boolean startsEmpty = value == null && role == Role.COPY;
        if (usage().observes(field) && !(startsEmpty && usage().fillsLazily(field))) {
            return Watch.ALL;
        }
        // A field that starts as null is presumably the tasks' own cache.
        return startsEmpty ? Watch.NONE : Watch.BUT_FOR_CACHES;
    }

    /** Returns whether each process builds the field's value for itself, from the clock or by chance. */
    boolean isBuiltAnewEverywhere() {
        if (role != Role.UNINITIALIZED) {
            return false;
        }
        // A value of any other type may only have timed how long it took to build.
        Class<?> type = field.getType();
        boolean isPlain = type.isPrimitive()
                || type.getName().matches("java\\.(lang|time|io|nio)\\.(?!Object|Thread).*|java\\.util\\.(UUID|Date)");
        for (MethodSummary method :
                isPlain || type.isArray() ? ReachableCode.methodsThatBuild(field) : Set.<MethodSummary>of()) {
            if (calls(method, isPlain ? UNREPEATABLE : BY_CHANCE)) {
                return true;
            }
        }
        return false;
    }

    private static boolean calls(MethodSummary method, Pattern names) {
        for (MethodSummary.Member call : method.directCalls) {
            if (names.matcher(call.owner() + "." + call.name() + call.descriptor())
                    .lookingAt()) {
                return true;
            }
        }
        return false;
    }

    /** Returns whether the program has code that sets the field to null, or takes something out of its collection. */
    boolean mayBeEmptiedByProgram() {
        return role == Role.COPY && usage().empties(field);
    }

    /** Returns whether each worker creates a generator in the field with the same seed, on demand or for its thread. */
    boolean isSeededOnEachWorker() {
        boolean isLocal = field.getGenericType() instanceof ParameterizedType local
                && local.getRawType() == ThreadLocal.class
                && local.getActualTypeArguments()[0] instanceof Class<?> held
                && RandomGenerator.class.isAssignableFrom(held);
        if (!isLocal && (value != null || !RandomGenerator.class.isAssignableFrom(field.getType()))) {
            return false;
        }
        boolean isSeeded = false;
        for (Map.Entry<MethodSummary, Class<?>> reached : reach.methods().entrySet()) {
            MethodSummary method = reached.getKey();
            if (method.virtualCalls.stream().anyMatch(call -> call.name().equals("setSeed"))) {
                return false;
            }
            boolean builds = isLocal
                    ? reached.getValue() == field.getDeclaringClass() && method.name.startsWith("lambda$static$")
                    : !method.isInitializer()
                            && method.descriptor.startsWith("()")
                            && method.staticsWritten.stream()
                                    .anyMatch(set -> set.name().equals(field.getName()));
            isSeeded |= builds && calls(method, SEEDED) && !calls(method, UNREPEATABLE);
        }
        return isSeeded;
    }

    boolean mayBeChangedByProgram() {
        return isFinal ? isConfigured() : StaticVariable.isOfEnum(field) || usage().touches(field);
    }

    /** Returns whether the worker is likely to take the copy, so that state which the copy lacks matters. */
    boolean isCopyUsed() {
        return !isFinal || (isLibraryObject() ? isConfigured() : usage().touches(field));
    }

    /** Returns whether the value that a worker builds may differ from the program's, which could not be sent. */
    boolean mayDifferOnWorkers(UnsendableException problem) {
        if (StaticVariable.isOfEnum(field)) {
            return !isFinal;
        } else if (!isFinal || isConfigured()) {
            return true;
        } else if (role == Role.THREAD_VALUE) {
            return usage().configures(field, ThreadLocal.class);
        } else if (problem.depth() == 0) {
            // A new executor or client behaves the same, but a new stream or connection loses its position.
            boolean isService = value instanceof Executor
                    || requireNonNull(value).getClass().getName().contains("HttpClient");
            boolean isStream = value instanceof Closeable && !isLibraryObject();
            return !problem.rebuildable() && !isService && (isStream || usage().touches(field));
        }
        boolean fixed = value instanceof Comparator
                || value instanceof Record
                || requireNonNull(value).getClass().getName().startsWith("java.util.ImmutableCollections");
        return !isLibraryObject() && usage().touches(field) && !(fixed && problem.rebuildable());
    }

    /** Returns whether a class that only tasks have used registers itself in the field. That is no cache. */
    private boolean isChangedByTasksInitializer() {
        for (Class<?> type : reach.classesWithEffects()) {
            if (ReachableCode.usedByInitializerOf(type).contains(field)
                    && !ClassInitialization.isInitialized(type)
                    && ReachableCode.isChangedByInitializerOf(type, field)) {
                return true;
            }
        }
        return false;
    }

    private Watch watchOfEnum() {
        if (Modifier.isTransient(field.getModifiers()) || LazyFields.isLazy(field)) {
            return Watch.NONE;
        }
        boolean observed = Arrays.stream(field.getDeclaringClass().getDeclaredFields())
                .anyMatch(constant -> constant.isEnumConstant() && usage().observes(constant));
        return observed ? Watch.ALL : Watch.BUT_FOR_CACHES;
    }

    private boolean isConfigured() {
        return value != null && usage().configures(field, value.getClass());
    }

    private boolean isLibraryObject() {
        return value != null
                && !(value instanceof Collection || value instanceof Map || value instanceof Enum)
                && (value.getClass().isHidden() || ClassOrigin.isLibraryClass(value.getClass(), reach.userClass()));
    }

    private StaticFieldUsage usage() {
        return TaskIntent.of(reach).usage();
    }
}
