package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.MockDetector;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.value.graph.ValueWriter;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the static fields that a task can reach. A field's value may bring classes whose methods reach more. */
final class StaticFieldFinder {
    /** Receives the fields as they are found. */
    interface Visitor {
        /** Announces a field. All the fields of one round of the search are announced before any is visited. */
        default void expect(Field field, boolean isUsersAndSent) {}

        /** Returns the types in the field's value, as {@link ValueWriter#types()} gives them. */
        Collection<Object> visit(StaticFieldReading reading);
    }

    private final Closure closure;
    private final Class<?> userClass;
    private final Set<Object> roots = new HashSet<>();
    private final Set<Field> considered = new HashSet<>();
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
            for (StaticFieldReading reading : newReadings(reach, visitor)) {
                grew |= addRoots(visitor.visit(reading));
            }
        }
    }

    private List<StaticFieldReading> newReadings(ReachableCode reachable, Visitor visitor) {
        List<StaticFieldReading> readings = new ArrayList<>();
        for (Field field : reachable.statics()) {
            if (considered.add(field)) {
                visitor.expect(field, !closure.excludes(field));
                readings.add(closure.excludes(field) ? null : StaticFieldReading.of(field, reachable));
            }
        }
        Map<Field, String> settings =
                reachable.usesLibraries() ? reachable.staticFieldUsage().librarySettings() : Map.of();
        for (Map.Entry<Field, String> setting : settings.entrySet()) {
            if (considered.add(setting.getKey()) && !closure.excludes(setting.getKey())) {
                readings.add(StaticFieldReading.ofSetting(setting.getKey(), setting.getValue(), reachable));
            }
        }
        for (Field field : reachable.libraryConstants()) {
            if (considered.add(field)) {
                visitor.expect(field, false);
                readings.add(new StaticFieldReading(field, StaticFieldValue.Role.UNREAD, null, reachable));
            }
        }
        readings.removeAll(Collections.singleton(null));
        return readings;
    }

    private boolean addRoots(Collection<Object> types) {
        boolean grew = false;
        for (Object type : types) {
            grew |= !ClassOrigin.isJdk(ClassLoaderIds.classBehind(type)) && roots.add(type);
        }
        return grew;
    }
}
