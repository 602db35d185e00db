package dev.dopar.internal.serial;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.code.LambdaForm;
import dev.dopar.internal.code.Loaders;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The classes and lambdas of one batch of values, each named once. Values refer to them by position. */
final class TypeTable {
    private final List<Object> types = new ArrayList<>();
    private final IdentityHashMap<Object, Integer> positions = new IdentityHashMap<>(4);

    /** The classes of keys that hash by identity, among those of the hash containers written. */
    final Set<Class<?>> identityKeys = new HashSet<>();

    private @Nullable Object lastType;
    private int lastPosition;

    int positionOf(Object type) {
        if (type != lastType) {
            Integer position = positions.get(type);
            if (position == null) {
                position = types.size();
                positions.put(type, position);
                types.add(type);
            }
            lastType = type;
            lastPosition = position;
        }
        return lastPosition;
    }

    List<Object> types() {
        return types;
    }

    void clear() {
        if (!types.isEmpty()) {
            types.clear();
            positions.clear();
            identityKeys.clear();
            lastType = null;
        }
    }

    void write(Output out, Loaders loaders) {
        out.writeVarInt(types.size(), true);
        for (Object type : types) {
            Class<?> named = type instanceof LambdaForm form ? form.host() : (Class<?>) type;
            out.writeVarInt(loaders.idOf(named.getClassLoader()), true);
            out.writeString(named.getName());
            out.writeBoolean(type instanceof LambdaForm);
            if (type instanceof LambdaForm form) {
                out.writeString(form.interfaceName());
                out.writeString(form.interfaceMethod());
                out.writeString(form.interfaceDescriptor());
                out.writeByte(form.bodyKind());
                out.writeString(form.bodyOwner());
                out.writeString(form.bodyName());
                out.writeString(form.bodyDescriptor());
                out.writeString(form.instantiatedDescriptor());
            } else {
                out.writeInt(Layout.shapeOf(named));
            }
        }
    }

    /** A table as read. Classes load when a value needs them, so a missing one fails that value alone. */
    static final class Entry {
        private final int loader;
        private final String name;
        private final String[] lambda;
        private int bodyKind;
        private int shape;
        private @Nullable Object resolved;

        private Entry(Input in) {
            loader = in.readVarInt(true);
            name = in.readString();
            lambda = new String[in.readBoolean() ? 7 : 0];
            for (int i = 0; i < lambda.length; i++) {
                if (i == 3) {
                    bodyKind = in.readByte();
                }
                lambda[i] = in.readString();
            }
            if (lambda.length == 0) {
                shape = in.readInt();
            }
        }

        static Entry[] readAll(Input in) {
            Entry[] entries = new Entry[in.readVarInt(true)];
            for (int i = 0; i < entries.length; i++) {
                entries[i] = new Entry(in);
            }
            return entries;
        }

        Object resolve(Loaders loaders) {
            if (resolved == null) {
                Class<?> type = load(loaders, loader, name);
                if (lambda.length > 0) {
                    resolved = new LambdaForm(
                            type, lambda[0], lambda[1], lambda[2], bodyKind, lambda[3], lambda[4], lambda[5],
                            lambda[6]);
                } else if (Layout.shapeOf(type) == shape) {
                    resolved = type;
                } else {
                    throw new Unshippable("holds a " + name + " whose fields have changed", "", null);
                }
            }
            return resolved;
        }
    }

    static Class<?> load(Loaders loaders, int loader, String name) {
        try {
            return loaders.load(loader, name);
        } catch (ClassNotFoundException | LinkageError e) {
            throw new Unshippable(
                    "needs the class " + name + ", which cannot be loaded here (" + e + ")",
                    "A class that is generated at run time cannot travel: copy the data to a plain class.",
                    e);
        }
    }
}
