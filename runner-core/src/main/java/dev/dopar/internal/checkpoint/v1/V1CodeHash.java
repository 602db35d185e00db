package dev.dopar.internal.checkpoint.v1;

import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.checkpoint.v1.V1MethodHash.Use;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the methods and static fields that a task can reach, and hashes that code, exactly as checkpoint format version
 * 1 did. The result must never change, or old checkpoints would stop matching.
 */
public final class V1CodeHash {
    private record Visit(Class<?> owner, V1MethodHash method) {}

    final Set<Field> statics = new LinkedHashSet<>();
    long hash;
    private final Class<?> userClass;
    private final Deque<Visit> queue = new ArrayDeque<>();
    private final Set<V1MethodHash> visited = new HashSet<>();
    private final Set<Class<?>> live = new HashSet<>();
    private final Set<String> called = new HashSet<>();

    /** Walks the code that is reachable from {@code roots}, which are classes and {@link LambdaDescriptor}s. */
    V1CodeHash(Class<?> userClass, Set<Object> roots) {
        this.userClass = userClass;
        for (Object root : roots) {
            if (root instanceof LambdaDescriptor lambda) {
                V1MethodHash entry = new V1MethodHash(0, "", "");
                entry.addTarget(lambda.bodyKind(), lambda.bodyOwner(), lambda.bodyName() + lambda.bodyDescriptor());
                entry.hash = lambda.bodyName().startsWith("lambda$")
                        ? 0
                        : lambda.bodyName().hashCode();
                visit(lambda.host(), entry);
            } else {
                instantiate((Class<?>) root);
            }
        }
        while (!queue.isEmpty()) {
            Visit next = queue.poll();
            follow(next.owner(), next.method());
        }
    }

    /** Returns the hash of the code that is reachable from the method that a batch runs. */
    public static long of(Method method) {
        return new V1CodeHash(method.getDeclaringClass(), Set.of(LambdaDescriptor.calling(method))).hash;
    }

    private void follow(Class<?> owner, V1MethodHash method) {
        method.created.forEach(name -> instantiate(ClassHierarchy.resolveOutsideJdk(owner, name)));
        for (String name : method.fieldOwners) {
            Class<?> type = ClassHierarchy.resolveOutsideJdk(owner, name);
            instantiate(type != null && type.isEnum() ? type : null);
        }
        method.directCalls.forEach(call -> invoke(ClassHierarchy.resolveOutsideJdk(owner, call.owner()), call.name()));
        for (Use call : method.virtualCalls) {
            invoke(ClassHierarchy.resolveOutsideJdk(owner, call.owner()), call.name());
            if (called.add(call.name())) {
                live.forEach(type -> invoke(type, call.name()));
            }
        }
        method.staticFields.forEach(
                field -> touch(ClassHierarchy.resolveOutsideJdk(owner, field.owner()), field.name()));
    }

    private void touch(@Nullable Class<?> type, String name) {
        for (Class<?> owner : usersSupertypes(type)) {
            Field field;
            try {
                field = owner.getDeclaredField(name);
            } catch (NoSuchFieldException | LinkageError e) {
                continue;
            }
            instantiate(owner.isEnum() ? owner : null);
            if (!field.isSynthetic()) {
                statics.add(field);
                V1MethodHash.allOf(owner).stream()
                        .filter(part -> part.initializes.equals(name))
                        .forEach(part -> visit(owner, part));
            }
            return;
        }
    }

    private void instantiate(@Nullable Class<?> type) {
        if (type == null || !ClassOrigin.isUserClass(type, userClass) || !live.add(type)) {
            return;
        }
        Class<?> enumType = Enum.class.isAssignableFrom(type) && !type.isEnum() ? type.getSuperclass() : type;
        for (Field field : enumType.isEnum() ? enumType.getDeclaredFields() : new Field[0]) {
            if (field.isEnumConstant()) {
                touch(enumType, field.getName());
            }
        }
        Set<String> callbacks = ClassHierarchy.callbacksOf(type, userClass);
        for (Class<?> owner : usersSupertypes(type)) {
            for (V1MethodHash method : V1MethodHash.allOf(owner)) {
                if (!Modifier.isStatic(method.access)
                        && (callbacks.contains(method.name) || called.contains(method.name + method.descriptor))) {
                    visit(owner, method);
                }
            }
        }
    }

    private void invoke(@Nullable Class<?> type, String signature) {
        for (Class<?> owner : usersSupertypes(type)) {
            for (V1MethodHash method : V1MethodHash.allOf(owner)) {
                if (signature.equals(method.name + method.descriptor) && !Modifier.isAbstract(method.access)) {
                    visit(owner, method);
                    if (!owner.isInterface()) {
                        return;
                    }
                }
            }
        }
    }

    private void visit(Class<?> owner, V1MethodHash method) {
        if (visited.add(method)) {
            queue.add(new Visit(owner, method));
            hash += method.hash * (method.name.startsWith("lambda$") ? 1 : 2L * method.name.hashCode() + 1);
        }
    }

    private List<Class<?>> usersSupertypes(@Nullable Class<?> type) {
        return ClassHierarchy.userSupertypes(type, userClass);
    }
}
