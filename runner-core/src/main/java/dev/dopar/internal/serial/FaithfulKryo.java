package dev.dopar.internal.serial;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.text.Text;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Kryo under {@link SerializerRules}. Serializers descend through {@link #writePart}, which keeps the path. */
final class FaithfulKryo extends Kryo {
    final Loaders loaders;
    final SerializerRules rules;
    final References references;

    /** Set to find where a value's bulk lies. */
    @Nullable
    Weighing weighing;

    /** Set to leave out those fields of an exception that cannot travel. */
    boolean lenient;

    private boolean onDeepStack;

    FaithfulKryo(Loaders loaders) {
        this(loaders, new SerializerRules(loaders), new References());
    }

    private FaithfulKryo(Loaders loaders, SerializerRules rules, References references) {
        super(rules, references);
        this.loaders = loaders;
        this.rules = rules;
        this.references = references;
        setAutoReset(false);
    }

    void writeRoot(Sink out, TypeTable table, Object value, boolean deep) {
        rules.written = table;
        onDeepStack = deep;
        writeClassAndObject(out, value);
        references.reset();
    }

    void abandon() {
        reset();
        if (weighing != null) {
            weighing.restart();
        }
    }

    @Nullable
    Object readRoot(Source in, TypeTable.Entry[] table) {
        rules.read = table;
        Object value = readClassAndObject(in);
        references.repair();
        references.reset();
        return value;
    }

    /** Writes what {@code owner} holds at {@code position}; {@code names} is asked only if a message needs it. */
    void writePart(Output out, @Nullable Object part, FaithfulSerializer names, Object owner, int position) {
        if (part == null) {
            out.writeByte(0);
            return;
        }
        DeepStack.check(getDepth(), onDeepStack);
        long start = weighing == null ? 0 : weighing.enter(out);
        try {
            writeClassAndObject(out, part);
        } catch (DeepStack.Needed e) {
            throw e;
        } catch (RuntimeException | LinkageError e) {
            throw Unshippable.failed("encoded", e).via(names.nameOf(owner, position, part), part);
        }
        if (weighing != null && weighing.leave(out.total() - start)) {
            weighing.label(names.nameOf(owner, position, part));
        }
    }

    /** Reads a part that a constructor needs now, so it cannot be filled in later. */
    @Nullable
    Object readBuiltPart(Input in, Class<?> owner) {
        Object part = readClassAndObject(in);
        if (part instanceof References.Unbuilt) {
            throw new Unshippable(
                    "has a cycle that leads from " + Text.type(owner) + " straight back to an immutable object",
                    "Hold that link in a mutable field or list.",
                    null);
        }
        return part;
    }

    void writeClassName(Output out, Class<?> type) {
        out.writeVarInt(loaders.idOf(type.getClassLoader()), true);
        out.writeString(type.getName());
    }

    Class<?> readClassName(Input in) {
        return classNamed(in.readVarInt(true), in.readString());
    }

    Class<?> classNamed(int loader, String name) {
        for (Class<?> primitive : List.of(
                int.class,
                long.class,
                double.class,
                boolean.class,
                float.class,
                short.class,
                char.class,
                byte.class,
                void.class)) {
            if (primitive.getName().equals(name)) {
                return primitive;
            }
        }
        return TypeTable.load(loaders, loader, name);
    }
}
