package dev.dopar.internal.warning;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.ClassSummary;
import dev.dopar.internal.bytecode.MethodSummary;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.closure.StaticFieldReading;
import dev.dopar.internal.closure.StaticVariable;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.value.codec.UnsendableException;
import java.io.Closeable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.random.RandomGenerator;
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

    /** The JDK's calls whose result differs each time. */
    private static final String UNREPEATABLE =
            "java/(time/\\w+\\.now|util/UUID\\.randomUUID|util/(Date|Random)\\.<init>\\(\\)|lang/(Math\\.random|System\\.(nanoTime|currentTimeMillis))|.*\\.createTemp).*";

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
        if (role != Role.UNINITIALIZED || RandomGenerator.class.isAssignableFrom(field.getType())) {
            return false;
        }
        for (MethodSummary part : ClassSummary.of(field.getDeclaringClass()).partsThatBuild(field.getName())) {
            for (MethodSummary.Member call : part.directCalls) {
                if ((call.owner() + "." + call.name() + call.descriptor()).matches(UNREPEATABLE)) {
                    return field.getType().isPrimitive()
                            || field.getType()
                                    .getName()
                                    .matches("java\\.(lang|time|io|nio)\\..*|java\\.util\\.(UUID|Date)");
                }
            }
        }
        return false;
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
