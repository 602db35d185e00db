package dev.dopar.internal.bytecode;

import dev.dopar.internal.bytecode.ClassHierarchy.DeclaredMethod;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the user's methods that run in the program and not on workers. It reads the classes that lead to the job and
 * those that they refer to, and leaves out the code of tasks and class initializers, which workers run themselves.
 */
public final class NonTaskMethods {
    /** The most classes to read, nearest first. Reading more would delay a job in a large program. */
    private static final int MAX_CLASSES = 400;

    /** The methods that no task and no initializer reaches. */
    public final List<DeclaredMethod> programOnly = new ArrayList<>();

    /** The methods in {@link #programOnly}, and the helper methods that they share with tasks. */
    public final List<DeclaredMethod> programAndShared;

    /** Every method that was read, including those of tasks, but no class initializer. */
    public final List<DeclaredMethod> methods = new ArrayList<>();

    public final List<DeclaredMethod> initializers = new ArrayList<>();
    private final Class<?> userClass;
    private final Map<List<Object>, Boolean> mayReset = new HashMap<>();
    private boolean isCutShort;

    NonTaskMethods(ReachableCode reachable) {
        userClass = reachable.userClass;
        List<DeclaredMethod> onWorkers = new ArrayList<>();
        for (Class<?> type : classesAround(reachable)) {
            for (MethodSummary method : ClassSummary.of(type).code()) {
                (method.isInitializer() ? initializers : methods).add(new DeclaredMethod(type, method));
                for (LambdaCallSite site : method.lambdas) {
                    if (site.isTask()) {
                        addIfUserMethod(type, memberOf(site), onWorkers);
                    }
                }
            }
        }
        onWorkers.addAll(initializers);
        Set<MethodSummary> shared = new HashSet<>(reachable.methods.keySet());
        withCallees(onWorkers).forEach(declared -> shared.add(declared.method));
        for (DeclaredMethod declared : methods) {
            if (!shared.contains(declared.method) && !declared.method.name.equals("$deserializeLambda$")) {
                programOnly.add(declared);
            }
        }
        programAndShared = withCallees(programOnly);
    }

    /** Returns whether code that runs in the program may read or write the field. */
    public boolean mayUse(Field field) {
        return isOutOfSight(field) || usersOf(field, programAndShared) || usersOf(field, initializers);
    }

    /** Returns whether the program's own code may put the field back into an earlier state, as {@code clear()} does. */
    public synchronized boolean mayReset(Field field, boolean holdsObject) {
        return mayReset.computeIfAbsent(
                List.of(field, holdsObject),
                key -> isOutOfSight(field)
                        || (holdsObject
                                ? usersOf(field, programAndShared) || isHandedOnByInitializer(field)
                                : usersOf(field, programOnly) || isAssignedOutright(field)));
    }

    /** Returns whether the program calls a method that assigns the field, other than a getter that first looks at it. */
    private boolean isAssignedOutright(Field field) {
        for (DeclaredMethod declared : programAndShared) {
            MethodSummary method = declared.method;
            for (Member written :
                    method.descriptor.endsWith(")V") ? method.staticsWritten : method.staticsOverwritten) {
                if (written.name().equals(field.getName())
                        && field.equals(ClassHierarchy.field(declared.owner, written))) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Returns whether the field's own initializer reads it, and so may have put its object where other code finds it. */
    private static boolean isHandedOnByInitializer(Field field) {
        for (MethodSummary part : ClassSummary.of(field.getDeclaringClass()).initializerParts) {
            for (Member used : part.staticFields) {
                if (used.name().equals(field.getName())) {
                    return true;
                }
            }
        }
        return false;
    }

    private boolean isOutOfSight(Field field) {
        return isCutShort && !Modifier.isPrivate(field.getModifiers());
    }

    private static boolean usersOf(Field field, List<DeclaredMethod> methods) {
        for (DeclaredMethod declared : methods) {
            MethodSummary method = declared.method;
            boolean uses = !Modifier.isStatic(field.getModifiers())
                    && (method.fieldsRead.contains(field.getName()) || method.fieldsWritten.contains(field.getName()))
                    && !method.name.equals("<init>");
            for (Member used : method.staticFields) {
                uses |= used.name().equals(field.getName())
                        && !(method.isInitializer() && declared.owner == field.getDeclaringClass())
                        && field.equals(ClassHierarchy.field(declared.owner, used));
            }
            if (uses) {
                return true;
            }
        }
        return false;
    }

    /** Returns these methods and all the user's methods that they call. Creating a task does not count as a call. */
    private List<DeclaredMethod> withCallees(List<DeclaredMethod> roots) {
        List<DeclaredMethod> found = new ArrayList<>();
        Set<MethodSummary> seen = new HashSet<>();
        for (Deque<DeclaredMethod> queue = new ArrayDeque<>(roots); !queue.isEmpty(); ) {
            DeclaredMethod next = queue.poll();
            if (seen.add(next.method)) {
                found.add(next);
                List<Member> calls = callsOf(next.method);
                next.method.lambdas.stream()
                        .filter(LambdaCallSite::isTask)
                        .forEach(site -> calls.remove(memberOf(site)));
                calls.forEach(call -> addIfUserMethod(next.owner, call, queue));
            }
        }
        return found;
    }

    private void addIfUserMethod(Class<?> from, Member call, Collection<DeclaredMethod> found) {
        DeclaredMethod declared = isUserClass(ClassHierarchy.resolveOutsideJdk(from, call.owner()))
                ? ClassHierarchy.method(from, call)
                : null;
        if (declared != null && isUserClass(declared.owner)) {
            found.add(declared);
        }
    }

    private List<Class<?>> classesAround(ReachableCode reachable) {
        Set<Class<?>> found = new LinkedHashSet<>(List.of(userClass));
        StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
                .forEach(frame -> found.add(ClassHierarchy.resolve(userClass, frame.getClassName())));
        found.add(ClassHierarchy.resolve(
                userClass, System.getProperty("sun.java.command", "").split(" ", 2)[0]));
        reachable.statics().forEach(field -> found.add(field.getDeclaringClass()));
        found.removeIf(type -> !isUserClass(type));
        List<Class<?>> classes = new ArrayList<>(found);
        for (int i = 0; i < Math.min(classes.size(), MAX_CLASSES); i++) {
            Class<?> type = classes.get(i);
            Set<String> named = new LinkedHashSet<>();
            for (MethodSummary method : ClassSummary.of(type).code()) {
                callsOf(method).forEach(call -> named.add(call.owner()));
                method.staticFields.forEach(field -> named.add(field.owner()));
            }
            for (String name : named) {
                Class<?> other = ClassHierarchy.resolveOutsideJdk(type, name);
                if (isUserClass(other) && found.add(other)) {
                    classes.add(other);
                }
            }
        }
        isCutShort = classes.size() > MAX_CLASSES;
        return classes.subList(0, Math.min(classes.size(), MAX_CLASSES));
    }

    private boolean isUserClass(@Nullable Class<?> type) {
        return type != null && ClassOrigin.isUserClass(type, userClass);
    }

    private static List<Member> callsOf(MethodSummary method) {
        List<Member> calls = new ArrayList<>(method.directCalls);
        calls.addAll(method.virtualCalls);
        return calls;
    }

    private static Member memberOf(LambdaCallSite site) {
        return new Member(
                site.body().getOwner(), site.body().getName(), site.body().getDesc());
    }
}
