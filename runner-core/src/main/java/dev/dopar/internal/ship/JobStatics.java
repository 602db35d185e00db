package dev.dopar.internal.ship;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.Reach;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.wire.StaticValue;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The static fields that one job, or one chunk of calls, can reach. The set grows when an input brings a new class,
 * whose methods the task may call.
 */
public final class JobStatics {
    private final @Nullable StaticShipper shipper;
    private final Cargo cargo;
    private final Class<?> anchor;
    private final Consumer<String> warn;
    private final Set<Object> roots = new HashSet<>();
    private final Set<Field> considered = new HashSet<>();
    private List<StaticValue> values = List.of();
    private @Nullable Reach reach;
    final IdentityKeys identityKeys;

    /** With no shipper, code is analysed but nothing is sent. */
    JobStatics(@Nullable StaticShipper shipper, Cargo cargo, Consumer<String> warn) {
        this.shipper = shipper;
        this.cargo = cargo;
        this.anchor = Captures.home(cargo.task());
        this.warn = warn;
        this.identityKeys = new IdentityKeys(warn);
    }

    /** Takes note of more types, as {@link ValueWriter#types()} gives them. */
    public synchronized JobStatics include(Collection<Object> types) {
        boolean grew = addRoots(types) || reach == null;
        while (grew) {
            grew = false;
            reach = Reach.of(anchor, roots);
            for (Field field : reach.statics()) {
                StaticValue value = shipper != null && !cargo.excludes(field) && considered.add(field)
                        ? shipper.ship(field, reach.shared().contains(field), anchor, warn)
                        : null;
                if (value != null) {
                    values = new ArrayList<>(values);
                    values.add(value);
                    identityKeys.add(value.value());
                    grew |= addRoots(value.value().types());
                }
            }
        }
        return this;
    }

    public synchronized void includeInputs(Collection<Object> types) {
        include(types);
        identityKeys.addInputs(types);
    }

    /** A list that does not change afterwards. */
    public List<StaticValue> values() {
        return values;
    }

    public Reach reach() {
        return requireNonNull(reach);
    }

    /** The reachable fields that would be sent, with their values. */
    Map<Field, @Nullable Object> readings() {
        Map<Field, @Nullable Object> readings = new LinkedHashMap<>();
        for (Field field : reach().statics()) {
            StaticShipper.Reading reading = cargo.excludes(field) ? null : StaticShipper.read(field, anchor);
            if (reading != null) {
                readings.put(field, reading.value());
            }
        }
        return readings;
    }

    public synchronized void release() {
        for (StaticValue value : values) {
            value.value().release();
        }
        values = List.of();
    }

    private boolean addRoots(Collection<Object> types) {
        boolean grew = false;
        for (Object type : types) {
            grew |= !(type instanceof Class<?> named && ClassOrigin.isJdk(named)) && roots.add(type);
        }
        return grew;
    }
}
