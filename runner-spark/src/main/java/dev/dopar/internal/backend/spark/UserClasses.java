package dev.dopar.internal.backend.spark;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassFiles;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.StaticFieldGuards;
import dev.dopar.internal.protocol.CodeSupplier;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.value.codec.ByteInput;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.graph.ValueWriter;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Collects the class files that a job needs and executors may lack: the user's classes that its types refer to. */
final class UserClasses {
    private final ClassLoaderIds loaders;
    private final Set<Class<?>> seen = new HashSet<>();
    private final Map<String, CodeSupplier.ClassFile> files = new HashMap<>();
    private @Nullable Class<?> userClass;

    UserClasses(ClassLoaderIds loaders) {
        this.loaders = loaders;
    }

    static String key(int loader, String name) {
        return loader + ":" + name;
    }

    /** Adds types as {@link ValueWriter#types()} gives them, the task's first. Returns whether any class is new. */
    boolean include(List<Object> types) {
        int before = files.size();
        Deque<Class<?>> queue = new ArrayDeque<>();
        for (Object type : types) {
            Class<?> named = ClassLoaderIds.classBehind(type);
            while (named.isArray()) {
                named = named.getComponentType();
            }
            userClass = userClass == null && !ClassOrigin.isJdk(named) ? named : userClass;
            queue.add(named);
        }
        while (!queue.isEmpty()) {
            Class<?> type = queue.poll();
            if (seen.add(type) && mustBeSent(type)) {
                add(type, queue);
            }
        }
        return files.size() > before;
    }

    void write(ByteOutput out) {
        out.writeVarInt(files.size(), true);
        files.forEach((key, file) -> {
            out.writeString(key);
            file.write(out);
        });
    }

    static void read(ByteInput in, Map<String, CodeSupplier.ClassFile> into) {
        for (int i = in.readVarInt(true); i > 0; i--) {
            into.put(in.readString(), CodeSupplier.ClassFile.read(in));
        }
    }

    private boolean isUsers(Class<?> type) {
        return ClassOrigin.isUserClass(type, requireNonNull(userClass));
    }

    private boolean mustBeSent(Class<?> type) {
        return userClass != null
                && !ClassOrigin.isJdk(type)
                && (ClassOrigin.isUserClass(type, userClass)
                        || loaders.idOf(type.getClassLoader()) != DriverClassLoaderIds.APPLICATION);
    }

    private void add(Class<?> type, Deque<Class<?>> queue) {
        byte[] bytes = ClassFiles.of(type);
        if (bytes == null) {
            return;
        }
        int loader = loaders.idOf(type.getClassLoader());
        Set<Field> guarded = new HashSet<>();
        byte[] rewritten =
                isUsers(type) ? StaticFieldGuards.rewrite(type, bytes, this::isUsers, guarded) : Message.NO_BODY;
        files.put(key(loader, type.getName()), CodeSupplier.ClassFile.of(type, loader, "", bytes, rewritten));
        for (Field field : guarded) {
            int definer = loaders.idOf(field.getDeclaringClass().getClassLoader());
            files.put(key(loader, StaticFieldGuards.nameOf(field)), CodeSupplier.ClassFile.definedBy(definer));
            files.put(key(definer, StaticFieldGuards.nameOf(field)), CodeSupplier.ClassFile.guardOf(field, definer));
            queue.add(field.getDeclaringClass());
        }
        for (String name : ClassOrigin.mentionedIn(bytes)) {
            try {
                Class<?> mentioned = Class.forName(name, false, type.getClassLoader());
                int definer = loaders.idOf(mentioned.getClassLoader());
                if (definer != loader
                        && definer != DriverClassLoaderIds.APPLICATION
                        && definer != ClassLoaderIds.SHARED) {
                    files.put(key(loader, name), CodeSupplier.ClassFile.definedBy(definer));
                }
                queue.add(mentioned);
            } catch (ClassNotFoundException | LinkageError e) {
                // The string is not a class's name after all, or the driver lacks the class too.
            }
        }
    }
}
