package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.MockDetector;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.bytecode.StaticFieldGuards;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.value.graph.ValueWriter;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the static fields that a task can reach. A field's value may bring classes whose methods reach more. */
final class StaticFieldFinder {
    /** Receives the fields as they are found. */
    interface Visitor {
        /** Announces a static final field. All those of one round of the search are announced before any is visited. */
        default void expectConstant(Field field) {}

        /** Announces a class whose initializer the program has run, and whose effects must not happen twice. */
        default void initialized(Class<?> type) {}

        /** Returns the types in the field's value, as {@link ValueWriter#types()} gives them. */
        Collection<Object> visit(StaticFieldReading reading);
    }

    private final Closure closure;
    private final Class<?> userClass;
    private final Set<Object> roots = new HashSet<>();
    private final Set<Object> considered = new HashSet<>();
    private @Nullable ReachableCode reach;

    StaticFieldFinder(Closure closure) {
        this.closure = closure;
        this.userClass = CapturedVariables.hostClassOf(closure.task());
        MockDetector.detectMockito(userClass);
    }

    /** Returns an independent finder that continues from this one's current state. */
    StaticFieldFinder fork() {
        StaticFieldFinder fork = new StaticFieldFinder(closure);
        fork.roots.addAll(roots);
        fork.considered.addAll(considered);
        fork.reach = reach;
        return fork;
    }

    ReachableCode reach() {
        return requireNonNull(reach);
    }

    void include(Collection<Object> types, Visitor visitor) {
        boolean grew = addRoots(types) || reach == null;
        while (grew) {
            grew = false;
            reach = ReachableCode.of(userClass, roots);
            for (Class<?> type : reach.classesWithEffects()) {
                if (considered.add(type) && ClassInitialization.isInitialized(type)) {
                    visitor.initialized(type);
                }
            }
            for (StaticFieldReading reading : newReadings(reach, visitor)) {
                grew |= addRoots(visitor.visit(reading));
            }
        }
    }

    /** Returns the final fields first, so that an object which another field holds too is sent as the constant's. */
    private List<StaticFieldReading> newReadings(ReachableCode reachable, Visitor visitor) {
        List<StaticFieldReading> constants = new ArrayList<>();
        List<StaticFieldReading> others = new ArrayList<>();
        for (Field field : reachable.variables()) {
            if (considered.add(field)) {
                (StaticFieldGuards.isStaticFinal(field) ? constants : others)
                        .add(StaticFieldReading.of(field, closure, reachable));
            }
        }
        for (Field field : reachable.libraryConstants()) {
            if (considered.add(field)) {
                constants.add(new StaticFieldReading(field, StaticFieldValue.Role.OWN, null));
            }
        }
        for (StaticFieldReading constant : constants) {
            if (!constant.field().getType().isPrimitive()) {
                visitor.expectConstant(constant.field());
            }
        }
        constants.addAll(others);
        return constants;
    }

    private boolean addRoots(Collection<Object> types) {
        boolean grew = false;
        for (Object type : types) {
            boolean isJdks =
                    !(type instanceof ReachableCode.UsedField) && ClassOrigin.isJdk(ClassLoaderIds.classBehind(type));
            grew |= !isJdks && roots.add(type);
        }
        return grew;
    }
}
