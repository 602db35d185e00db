package dev.dopar.internal.closure;

import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.ValueWriter;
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
public final class SentStaticFields implements StaticFieldFinder.Visitor {
    public final SharedObjects shared = new SharedObjects();
    public final LostStateWarnings losses;
    private final StaticFieldEncoder encoder;
    private final StaticFieldFinder finder;
    private final Consumer<String> warn;
    private List<StaticFieldValue> values = List.of();

    SentStaticFields(StaticFieldEncoder encoder, Closure closure, Consumer<String> warn) {
        this.encoder = encoder;
        this.finder = new StaticFieldFinder(closure);
        this.warn = warn;
        this.losses = new LostStateWarnings(finder, warn);
    }

    /** Adds the static fields that are reachable through more types, as {@link ValueWriter#types()} gives them. */
    public synchronized SentStaticFields include(Collection<Object> types) {
        finder.include(types, this);
        if (reach().comparesReferences()) {
            shared.includePlainValues();
        }
        return this;
    }

    /** Returns the fields found so far, in a list that does not change afterwards. */
    public List<StaticFieldValue> values() {
        return values;
    }

    public Chunk.Needs needs() {
        return new Chunk.Needs(values, reach().typesWritten());
    }

    public ReachableCode reach() {
        return finder.reach();
    }

    public synchronized void release() {
        for (StaticFieldValue value : values) {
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
    public Collection<Object> visit(StaticFieldReading reading) {
        StaticFieldEncoder.EncodedField encoded = encoder.encodeField(reading, shared, warn);
        StaticFieldValue value = encoded.value();
        values = new ArrayList<>(values);
        values.add(value);
        shared.add(value.sharedName(), encoded.objects(), value.value().id());
        losses.checkSent(encoded.losses());
        return value.value().types();
    }
}
