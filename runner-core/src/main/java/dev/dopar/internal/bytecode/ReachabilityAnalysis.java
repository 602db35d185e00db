package dev.dopar.internal.bytecode;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.MethodSummary.Member;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Computes a task's {@link ReachableCode} by rapid type analysis: a virtual call reaches the matching method of each
 * class that the task is given or creates. Library code is not analysed, but it can call back, so a method that
 * overrides a library's method counts as called.
 */
final class ReachabilityAnalysis {

    private final ReachableCode reachable;
    private final Deque<ClassHierarchy.DeclaredMethod> queue = new ArrayDeque<>();
    private final Set<Class<?>> live = new HashSet<>();
    private final Set<String> called = new HashSet<>();

    private final Set<Object> exposed = new HashSet<>();

    /** Whether to follow class literals, and whether a library or the code itself may reflect on what it is given. */
    private boolean followsLiterals;

    private boolean mayReflect;

    ReachabilityAnalysis(Class<?> userClass) {
        this.reachable = new ReachableCode(userClass);
    }

    /** Analyses parts of the initializer of the class that is known to be the user's, with the other classes' fields that they set. */
    ReachableCode fromParts(List<MethodSummary> parts) {
        for (MethodSummary part : parts) {
            visit(reachable.userClass, part);
            for (Member written : part.staticsWritten) {
                Field field = ClassHierarchy.field(reachable.userClass, written);
                if (field != null && field.getDeclaringClass() != reachable.userClass) {
                    touch(field);
                }
            }
        }
        return from(Set.of());
    }

    /** Repeats an analysis, and adds what may run unseen: by reflection, or as an initializer that sets another class's field. */
    ReachableCode withReflection(ReachableCode known) {
        followsLiterals = true;
        mayReflect = known.reflects || !known.libraries.isEmpty();
        for (Class<?> type : known.classesWithEffects()) {
            for (MethodSummary part : ClassSummary.of(type).initializerParts) {
                ReachableCode run = new ReachabilityAnalysis(type).fromParts(List.of(part));
                if (run.variables().stream()
                        .anyMatch(field -> known.variables().contains(field)
                                && (field.getDeclaringClass() != type || run.changes(field)))) {
                    visit(type, part);
                }
            }
        }
        return from(known.roots);
    }

    /** Analyses all that reflection may reach from a class. */
    ReachableCode fromReflectionOn(Class<?> type) {
        followsLiterals = true;
        mayReflect = true;
        expose(type);
        return from(Set.of());
    }

    ReachableCode from(Set<Object> roots) {
        reachable.roots.addAll(roots);
        for (Object root : roots) {
            if (root instanceof LambdaDescriptor descriptor) {
                MethodSummary entry = new MethodSummary(0, "", "");
                entry.addTarget(
                        descriptor.bodyKind(),
                        new Member(descriptor.bodyOwner(), descriptor.bodyName(), descriptor.bodyDescriptor()),
                        OperandOrigin.UNKNOWN);
                if (isUserClass(descriptor.host()) || descriptor.host() == reachable.userClass) {
                    reachable.declarations.add(descriptor);
                    follow(descriptor.host(), entry);
                }
            } else if (root instanceof ReachableCode.UsedField used) {
                addVariable(used.field());
            } else if (root instanceof Field constant) {
                touch(constant);
            } else {
                instantiate((Class<?>) root);
            }
        }
        while (!queue.isEmpty()) {
            ClassHierarchy.DeclaredMethod next = queue.poll();
            follow(next.owner, next.method);
        }
        return reachable;
    }

    private void follow(Class<?> owner, MethodSummary method) {
        reachable.fieldsRead.addAll(method.fieldsRead);
        reachable.comparesReferences |= method.comparesReferences && !method.name.equals("equals");
        for (String name : method.created) {
            instantiate(ClassHierarchy.resolveOutsideJdk(owner, name));
        }
        for (String name : followsLiterals ? method.classLiterals : List.<String>of()) {
            Class<?> named = ClassHierarchy.resolveOutsideJdk(owner, name);
            // An initializer names its own class for a logger or for assertions.
            if (named != null && !(method.isInitializer() && (named == owner || named == owner.getNestHost()))) {
                expose(named);
            }
        }
        for (String name : method.fieldOwners) {
            Class<?> type = ClassHierarchy.resolveOutsideJdk(owner, name);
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
        for (Member used : method.staticFields) {
            Field field = ClassHierarchy.field(owner, used);
            if (field != null) {
                touch(field);
            }
        }
    }

    private @Nullable Class<?> calledClass(Class<?> from, Member call) {
        reachable.reflects |= call.owner().startsWith("java/lang/reflect/")
                || call.owner().startsWith("java/beans/")
                || (call.owner().equals("java/lang/Class") && call.name().matches("newInstance|.*Annotation.*"));
        Class<?> type = ClassHierarchy.resolveOutsideJdk(from, call.owner());
        if (type != null) {
            noteLibrary(type);
        }
        return type;
    }

    private boolean noteLibrary(Class<?> type) {
        boolean isLibrarys = ClassOrigin.isLibraryClass(type, reachable.userClass);
        if (isLibrarys) {
            reachable.libraries.add(ClassOrigin.libraryOf(type));
        }
        return isLibrarys;
    }

    private void touch(Field field) {
        Class<?> owner = field.getDeclaringClass();
        if (!isUserClass(owner)) {
            if (noteLibrary(owner) && Modifier.isFinal(field.getModifiers()) && !field.isEnumConstant()) {
                reachable.libraryConstants.add(field);
            }
            return;
        } else if (owner.isEnum()) {
            instantiate(owner);
        }
        if (field.isSynthetic()) {
            // An example is the table that javac generates for a switch on an enum.
            reachable.declarations.add(field);
        } else if (reachable.statics.put(owner.getName() + "." + field.getName(), field) == null) {
            addVariable(field);
            // If the field's value is not sent, the worker builds it with this code.
            for (MethodSummary part : ClassSummary.of(owner).partsThatBuild(field.getName())) {
                visit(owner, part);
            }
        }
    }

    private void addVariable(Field field) {
        if (StaticFieldGuards.isVariable(field)) {
            reachable.variables.put(field.getDeclaringClass().getName() + "." + field.getName(), field);
        }
    }

    private void instantiate(@Nullable Class<?> type) {
        if (type == null || noteLibrary(type) || !isUserClass(type) || !live.add(type)) {
            return;
        }
        reachable.declarations.add(type);
        // An enum constant is sent by name, so its state and its lambdas are found through its field.
        Class<?> enumType = Enum.class.isAssignableFrom(type) && !type.isEnum() ? type.getSuperclass() : type;
        for (Field field : enumType.isEnum() ? enumType.getDeclaredFields() : new Field[0]) {
            if (field.isEnumConstant()) {
                touch(field);
            } else if (!Modifier.isStatic(field.getModifiers())) {
                addVariable(field);
            }
        }
        if (ClassHierarchy.isGroovy(type)) {
            reachAllThatIsNamedIn(type);
        }
        Set<String> callbacks = ClassHierarchy.callbacksOf(type, reachable.userClass);
        for (Class<?> owner : ClassHierarchy.userSupertypes(type, reachable.userClass)) {
            for (MethodSummary method : ClassSummary.of(owner).methods.values()) {
                if (!method.isStatic()
                        && (callbacks.contains(method.name)
                                || called.contains(method.name + method.descriptor)
                                || (mayReflect && isGetter(method)))) {
                    visit(owner, method);
                }
            }
            if (mayReflect) {
                followAnnotations(owner);
            }
        }
        if (mayReflect && type.isAnonymousClass()) {
            // A type token names classes through its superclass.
            expose(type.getGenericSuperclass());
        }
    }

    /** Reaches the annotated methods of a class, and the classes that its annotations name. */
    private void followAnnotations(Class<?> owner) {
        ClassAnnotations annotations = ClassAnnotations.of(owner);
        for (String signature : annotations.methods) {
            // The annotations of the class around a task, such as a test's, are for whatever runs that class.
            if (owner != reachable.userClass) {
                visit(owner, requireNonNull(ClassSummary.of(owner).methods.get(signature)));
            }
        }
        for (String name : annotations.classes) {
            Class<?> named = ClassHierarchy.resolveOutsideJdk(owner, name);
            if (named != null) {
                expose(named);
            }
        }
    }

    private static boolean isGetter(MethodSummary method) {
        return method.descriptor.startsWith("()") && !method.descriptor.endsWith("V");
    }

    /** Reaches what a library may use of a type that it is given: constructors, methods, and the types of its fields. */
    private void expose(Type type) {
        if (type instanceof ParameterizedType generic) {
            expose(generic.getRawType());
            Arrays.stream(generic.getActualTypeArguments()).forEach(this::expose);
        } else if (type instanceof WildcardType wildcard) {
            Arrays.stream(wildcard.getUpperBounds()).forEach(this::expose);
        } else if (type instanceof TypeVariable<?> variable && exposed.add(variable)) {
            Arrays.stream(variable.getBounds()).forEach(this::expose);
        } else if (type instanceof GenericArrayType array) {
            expose(array.getGenericComponentType());
        } else if (type instanceof Class<?> array && array.isArray()) {
            expose(array.getComponentType());
        } else if (type instanceof Class<?> named && (named.isEnum() || mayReflect) && exposed.add(named)) {
            for (Class<?> owner : ClassHierarchy.userSupertypes(named, reachable.userClass)) {
                instantiate(owner);
                if (owner.getGenericSuperclass() instanceof ParameterizedType generic) {
                    expose(generic);
                }
                for (MethodSummary method :
                        mayReflect ? ClassSummary.of(owner).methods.values() : List.<MethodSummary>of()) {
                    if (!method.isStatic() || (!method.isInitializer() && owner != reachable.userClass)) {
                        visit(owner, method);
                    }
                }
                for (Field field : owner.getDeclaredFields()) {
                    if (!Modifier.isStatic(field.getModifiers()) && !field.isSynthetic()) {
                        expose(field.getGenericType());
                    }
                }
            }
        }
    }

    /** Reaches every member of the user's classes that a Groovy class names, since Groovy binds them at run time. */
    private void reachAllThatIsNamedIn(Class<?> type) {
        byte[] classFile = ClassSummary.of(type).classFile;
        for (String name : classFile == null ? Set.<String>of() : ClassOrigin.mentionedIn(classFile)) {
            Class<?> named = ClassHierarchy.resolveOutsideJdk(type, name.replace('.', '/'));
            if (named != null && isUserClass(named)) {
                instantiate(named);
                for (Field field : named.getDeclaredFields()) {
                    if (Modifier.isStatic(field.getModifiers())) {
                        touch(field);
                    }
                }
                for (MethodSummary method : ClassSummary.of(named).methods.values()) {
                    if (!method.isInitializer()) {
                        visit(named, method);
                    }
                }
            }
        }
    }

    private void invoke(@Nullable Class<?> type, String signature) {
        for (Class<?> owner : ClassHierarchy.userSupertypes(type, reachable.userClass)) {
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
        if (reachable.methods.put(method, owner) == null) {
            queue.add(new ClassHierarchy.DeclaredMethod(owner, method));
        }
    }

    private boolean isUserClass(Class<?> type) {
        return ClassOrigin.isUserClass(type, reachable.userClass);
    }
}
