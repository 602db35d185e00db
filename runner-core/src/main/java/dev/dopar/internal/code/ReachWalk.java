package dev.dopar.internal.code;

import dev.dopar.internal.code.MethodSummary.Member;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Rapid type analysis: a virtual call reaches the matching method of each class that the task is given or creates.
 * Libraries are not entered, but they can call back, so a method that overrides one of theirs counts as called.
 */
final class ReachWalk {
    private static final List<String> FILE_APIS = List.of(
            "java/io/File",
            "java/io/RandomAccessFile",
            "java/io/PrintWriter",
            "java/nio/file/",
            "java/nio/channels/",
            "java/util/zip/ZipFile",
            "java/lang/ProcessBuilder");

    private record Visit(Class<?> owner, MethodSummary method) {}

    private final Class<?> anchor;
    private final Deque<Visit> queue = new ArrayDeque<>();
    private final Set<MethodSummary> visited = new HashSet<>();
    private final Set<Class<?>> live = new HashSet<>();
    private final Set<String> called = new HashSet<>();
    private final Map<String, Field> statics = new TreeMap<>();
    private long codeHash;
    private boolean mayUseFiles;

    ReachWalk(Class<?> anchor) {
        this.anchor = anchor;
    }

    Reach from(Set<Object> roots) {
        for (Object root : roots) {
            if (root instanceof LambdaForm form) {
                MethodSummary entry = new MethodSummary(0, "", "");
                MethodReader.addTarget(
                        entry, form.bodyKind(), new Member(form.bodyOwner(), form.bodyName(), form.bodyDescriptor()));
                entry.codeHash = form.bodyName().startsWith("lambda$")
                        ? 0
                        : form.bodyName().hashCode();
                visit(form.host(), entry);
            } else {
                instantiate((Class<?>) root);
            }
        }
        while (!queue.isEmpty()) {
            Visit next = queue.poll();
            follow(next.owner(), next.method());
        }
        Set<Field> shared = new HashSet<>();
        for (Field field : statics.values()) {
            if (isUsedOutsideTasks(field, field.getDeclaringClass()) || isUsedOutsideTasks(field, anchor)) {
                shared.add(field);
            }
        }
        return new Reach(List.copyOf(statics.values()), shared, codeHash, mayUseFiles);
    }

    /** Lambdas are passed over, since they may be other tasks. */
    private boolean isUsedOutsideTasks(Field field, Class<?> by) {
        String owner = field.getDeclaringClass().getName().replace('.', '/');
        for (MethodSummary method : ClassSummary.of(by).methods.values()) {
            if (visited.contains(method) || method.name.startsWith("lambda$") || method.name.equals("<clinit>")) {
                continue;
            }
            for (Member used : method.staticFields) {
                if (used.name().equals(field.getName()) && used.owner().equals(owner)) {
                    return true;
                }
            }
        }
        return false;
    }

    private void follow(Class<?> owner, MethodSummary method) {
        for (String name : method.created) {
            Class<?> type = resolve(owner, name);
            if (type != null) {
                instantiate(type);
            }
        }
        for (String name : method.fieldOwners) {
            Class<?> type = resolve(owner, name);
            if (type != null && type.isEnum()) {
                instantiate(type);
            }
        }
        for (Member call : method.directCalls) {
            invoke(calledClass(owner, call), call.name() + call.descriptor());
        }
        for (Member call : method.virtualCalls) {
            String signature = call.name() + call.descriptor();
            invoke(calledClass(owner, call), signature);
            if (called.add(signature)) {
                for (Class<?> type : live) {
                    invoke(type, signature);
                }
            }
        }
        for (Member field : method.staticFields) {
            touch(resolve(owner, field.owner()), field.name());
        }
    }

    private @Nullable Class<?> calledClass(Class<?> from, Member call) {
        Class<?> type = resolve(from, call.owner());
        for (String api : FILE_APIS) {
            mayUseFiles |= call.owner().startsWith(api);
        }
        mayUseFiles |= call.owner().equals("java/lang/Runtime") && call.name().equals("exec");
        mayUseFiles |= type != null
                && !isUsers(type)
                && !ClassOrigin.isJdk(type)
                && !ClassOrigin.isDopar(type)
                && !call.owner().startsWith("org/slf4j/");
        return type;
    }

    private void touch(@Nullable Class<?> type, String name) {
        for (Class<?> owner : usersSupertypes(type)) {
            Field field = declaredField(owner, name);
            if (field == null) {
                continue;
            }
            if (!field.isSynthetic()) {
                statics.put(owner.getName() + "." + name, field);
            }
            if (owner.isEnum()) {
                instantiate(owner);
            }
            // A value that is not sent, such as a plain lambda, is built on the worker by this code.
            for (MethodSummary part : ClassSummary.of(owner).initializerParts) {
                if (part.initializes.equals(name) && !field.isSynthetic()) {
                    visit(owner, part);
                }
            }
            return;
        }
    }

    private void instantiate(Class<?> type) {
        if (!isUsers(type) || !live.add(type)) {
            return;
        }
        // A constant travels by name, so its state and its lambdas are found through its field.
        Class<?> enumType = Enum.class.isAssignableFrom(type) && !type.isEnum() ? type.getSuperclass() : type;
        for (Field field : enumType.isEnum() ? enumType.getDeclaredFields() : new Field[0]) {
            if (field.isEnumConstant()) {
                touch(enumType, field.getName());
            }
        }
        Set<String> callbacks = new HashSet<>();
        for (Class<?> supertype : supertypes(type)) {
            if (!isUsers(supertype)) {
                addMethodNames(supertype, callbacks);
            }
        }
        for (Class<?> owner : usersSupertypes(type)) {
            for (MethodSummary method : ClassSummary.of(owner).methods.values()) {
                if (!method.isStatic()
                        && (callbacks.contains(method.name) || called.contains(method.name + method.descriptor))) {
                    visit(owner, method);
                }
            }
        }
    }

    private static void addMethodNames(Class<?> type, Set<String> names) {
        try {
            for (Method method : type.getDeclaredMethods()) {
                if (!Modifier.isStatic(method.getModifiers()) && !Modifier.isPrivate(method.getModifiers())) {
                    names.add(method.getName());
                }
            }
        } catch (LinkageError e) {
            // A library class that names a missing optional dependency.
        }
    }

    private void invoke(@Nullable Class<?> type, String signature) {
        for (Class<?> owner : usersSupertypes(type)) {
            MethodSummary method = ClassSummary.of(owner).methods.get(signature);
            if (method != null && (method.access & Opcodes.ACC_ABSTRACT) == 0) {
                visit(owner, method);
                if (!owner.isInterface()) {
                    return;
                }
            }
        }
    }

    private void visit(Class<?> owner, MethodSummary method) {
        if (visited.add(method)) {
            queue.add(new Visit(owner, method));
            // A sum, because the order of the walk differs between runs.
            codeHash += method.codeHash * (method.name.startsWith("lambda$") ? 1 : 2L * method.name.hashCode() + 1);
        }
    }

    private List<Class<?>> usersSupertypes(@Nullable Class<?> type) {
        List<Class<?>> users = new ArrayList<>();
        if (type != null && isUsers(type)) {
            for (Class<?> supertype : supertypes(type)) {
                if (isUsers(supertype)) {
                    users.add(supertype);
                }
            }
        }
        return users;
    }

    /** The class and its superclasses, nearest first, then their interfaces. */
    private static List<Class<?>> supertypes(Class<?> type) {
        List<Class<?>> all = new ArrayList<>();
        for (Class<?> current = type; current != null; current = current.getSuperclass()) {
            all.add(current);
        }
        for (int i = 0; i < all.size(); i++) {
            for (Class<?> implemented : all.get(i).getInterfaces()) {
                if (!all.contains(implemented)) {
                    all.add(implemented);
                }
            }
        }
        return all;
    }

    private boolean isUsers(Class<?> type) {
        return ClassOrigin.isUsers(type, anchor);
    }

    private static @Nullable Field declaredField(Class<?> owner, String name) {
        try {
            return owner.getDeclaredField(name);
        } catch (NoSuchFieldException | LinkageError e) {
            return null;
        }
    }

    private static @Nullable Class<?> resolve(Class<?> from, String internalName) {
        if (internalName.startsWith("java/") || internalName.startsWith("[")) {
            return null;
        }
        try {
            return Class.forName(internalName.replace('/', '.'), false, from.getClassLoader());
        } catch (ClassNotFoundException | LinkageError e) {
            return null;
        }
    }
}
