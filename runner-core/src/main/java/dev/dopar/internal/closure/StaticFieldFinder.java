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
    /** Takes the fields as they are found. */
    interface Visitor {
        /** Hears of each field in a round before any is visited. */
        default void expect(Field field, boolean isUsersAndSent) {}

        /** Returns the types in the field's value, as {@link ValueWriter#types()} gives them. */
        Collection<Object> visit(StaticFieldReading reading);
    }

    private final Closure contents;
    private final Class<?> anchor;
    private final Set<Object> roots = new HashSet<>();
    private final Set<Field> considered = new HashSet<>();
    private @Nullable ReachableCode reach;

    StaticFieldFinder(Closure contents) {
        this.contents = contents;
        this.anchor = CapturedVariables.home(contents.task());
        MockDetector.lookFrom(anchor);
    }

    /** One that goes on from where this has come. */
    StaticFieldFinder fork() {
        StaticFieldFinder fork = new StaticFieldFinder(contents);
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
            reach = ReachableCode.of(anchor, roots);
            for (StaticFieldReading reading : newReadings(reach, visitor)) {
                grew |= addRoots(visitor.visit(reading));
            }
        }
    }

    private List<StaticFieldReading> newReadings(ReachableCode now, Visitor visitor) {
        List<StaticFieldReading> readings = new ArrayList<>();
        for (Field field : now.statics()) {
            if (considered.add(field)) {
                visitor.expect(field, !contents.excludes(field));
                readings.add(contents.excludes(field) ? null : StaticFieldReading.of(field, now));
            }
        }
        Map<Field, String> settings = now.usesLibraries() ? now.program().librarySettings() : Map.of();
        for (Map.Entry<Field, String> setting : settings.entrySet()) {
            if (considered.add(setting.getKey()) && !contents.excludes(setting.getKey())) {
                readings.add(StaticFieldReading.ofSetting(setting.getKey(), setting.getValue(), now));
            }
        }
        for (Field field : now.libraryConstants()) {
            if (considered.add(field)) {
                visitor.expect(field, false);
                readings.add(new StaticFieldReading(field, StaticFieldValue.Role.UNREAD, null, now));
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
