package dev.dopar.internal.ship;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.code.Mocks;
import dev.dopar.internal.code.Reach;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.wire.StaticValue;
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
final class StaticWalk {
    /** Takes the fields as they are found. */
    interface Visitor {
        /** Hears of each field in a round before any is visited. */
        default void expect(Field field, boolean isUsersAndSent) {}

        /** Returns the types in the field's value, as {@link ValueWriter#types()} gives them. */
        Collection<Object> visit(StaticReading reading);
    }

    private final JobContents contents;
    private final Class<?> anchor;
    private final Set<Object> roots = new HashSet<>();
    private final Set<Field> considered = new HashSet<>();
    private @Nullable Reach reach;

    StaticWalk(JobContents contents) {
        this.contents = contents;
        this.anchor = Captures.home(contents.task());
        Mocks.lookFrom(anchor);
    }

    /** One that goes on from where this has come. */
    StaticWalk fork() {
        StaticWalk fork = new StaticWalk(contents);
        fork.roots.addAll(roots);
        fork.considered.addAll(considered);
        fork.reach = reach;
        return fork;
    }

    Reach reach() {
        return requireNonNull(reach);
    }

    void include(Collection<Object> types, Visitor visitor) {
        boolean grew = addRoots(types) || reach == null;
        while (grew) {
            grew = false;
            reach = Reach.of(anchor, roots);
            for (StaticReading reading : newReadings(reach, visitor)) {
                grew |= addRoots(visitor.visit(reading));
            }
        }
    }

    private List<StaticReading> newReadings(Reach now, Visitor visitor) {
        List<StaticReading> readings = new ArrayList<>();
        for (Field field : now.statics()) {
            if (considered.add(field)) {
                visitor.expect(field, !contents.excludes(field));
                readings.add(contents.excludes(field) ? null : StaticReading.of(field, now));
            }
        }
        Map<Field, String> settings = now.usesLibraries() ? now.program().librarySettings() : Map.of();
        for (Map.Entry<Field, String> setting : settings.entrySet()) {
            if (considered.add(setting.getKey()) && !contents.excludes(setting.getKey())) {
                readings.add(StaticReading.ofSetting(setting.getKey(), setting.getValue(), now));
            }
        }
        for (Field field : now.libraryConstants()) {
            if (considered.add(field)) {
                visitor.expect(field, false);
                readings.add(new StaticReading(field, StaticValue.Role.UNREAD, null, now));
            }
        }
        readings.removeAll(Collections.singleton(null));
        return readings;
    }

    private boolean addRoots(Collection<Object> types) {
        boolean grew = false;
        for (Object type : types) {
            grew |= !ClassOrigin.isJdk(Loaders.classBehind(type)) && roots.add(type);
        }
        return grew;
    }
}
