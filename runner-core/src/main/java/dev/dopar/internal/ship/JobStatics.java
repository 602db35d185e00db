package dev.dopar.internal.ship;

import dev.dopar.internal.code.Reach;
import dev.dopar.internal.serial.SharedObjects;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.StaticValue;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;

/**
 * The static fields that one job, or one chunk of calls, sends. The set grows when an input brings a new class, whose
 * methods the task may call.
 */
public final class JobStatics implements StaticWalk.Visitor {
    public final SharedObjects shared = new SharedObjects();
    public final Losses losses;
    private final StaticShipper shipper;
    private final StaticWalk walk;
    private final Consumer<String> warn;
    private List<StaticValue> values = List.of();

    JobStatics(StaticShipper shipper, JobContents contents, Consumer<String> warn) {
        this.shipper = shipper;
        this.walk = new StaticWalk(contents);
        this.warn = warn;
        this.losses = new Losses(walk, warn);
    }

    /** Takes note of more types, as {@link ValueWriter#types()} gives them. */
    public synchronized JobStatics include(Collection<Object> types) {
        walk.include(types, this);
        if (reach().comparesReferences()) {
            shared.includePlainValues();
        }
        return this;
    }

    /** A list that does not change afterwards. */
    public List<StaticValue> values() {
        return values;
    }

    public Chunk.Needs needs() {
        return new Chunk.Needs(values, reach().typesWritten());
    }

    public Reach reach() {
        return walk.reach();
    }

    public synchronized void release() {
        for (StaticValue value : values) {
            value.value().release();
        }
        values = List.of();
    }

    @Override
    public void expect(Field field, boolean isUsersAndSent) {
        if (Modifier.isFinal(field.getModifiers()) && !field.getType().isPrimitive() && !field.isEnumConstant()) {
            shared.addConstant(field, isUsersAndSent);
        }
    }

    @Override
    public Collection<Object> visit(StaticReading reading) {
        StaticShipper.Shipped shipped = shipper.ship(reading, shared, warn);
        StaticValue value = shipped.value();
        values = new ArrayList<>(values);
        values.add(value);
        shared.add(value.sharedName(), shipped.objects(), value.value().id());
        losses.sent(shipped.losses());
        return value.value().types();
    }
}
