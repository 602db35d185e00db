package dev.dopar.internal.warning;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassHierarchy.DeclaredMethod;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.ClassSummary;
import dev.dopar.internal.bytecode.MethodSummary;
import dev.dopar.internal.bytecode.MethodSummary.Invocation;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import dev.dopar.internal.bytecode.MethodSummary.Store;
import dev.dopar.internal.bytecode.NonTaskMethods;
import dev.dopar.internal.bytecode.OperandOrigin;
import dev.dopar.internal.bytecode.ReachableCode;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * What the program's code outside its tasks may do with static fields. This decides which
 * differences to warn of. It is inferred from bytecode, so it says what may run and not what has run.
 */
final class StaticFieldUsage {
    /** How many levels of calls inside a library's setter are followed. */
    private static final int SETTER_DEPTH = 2;

    /** The map methods which show that a map accumulates data, and is not just a cache. */
    private static final Set<String> TALLYING =
            Set.of("merge", "compute", "computeIfPresent", "getOrDefault", "replace", "size");

    private final ReachableCode reachable;
    private final List<Field> hidden;
    private final Set<Field> touched = new HashSet<>();
    private final Set<Field> read = new HashSet<>();
    private final Set<Field> changed = new HashSet<>();
    private final Set<Field> emptied = new HashSet<>();
    private final Set<Field> tallied = new HashSet<>();

    /** The classes of the objects that the program mutates, but neither creates nor takes from a static field. */
    private final Set<String> typesChanged = new HashSet<>();

    private final Map<Field, String> settings = new LinkedHashMap<>();

    StaticFieldUsage(ReachableCode reachable, boolean hasDynamicCall) {
        this.reachable = reachable;
        NonTaskMethods methods = reachable.programCode();
        for (DeclaredMethod declared : methods.programAndShared) {
            noteChanges(declared, null);
            noteSharedSetter(declared);
        }
        for (DeclaredMethod declared : methods.initializers) {
            // A worker runs the initializers of the task's class and of the field's, but maybe no other.
            if (declared.owner != reachable.userClass()) {
                noteChanges(declared, declared.owner);
            }
        }
        methods.programOnly.forEach(this::noteReads);
        noteOtherReaders(methods);
        reachable.methods().forEach((method, owner) -> noteTallies(owner, method));
        hidden = hasDynamicCall ? DynamicCode.hiddenFrom(reachable, methods, changed) : List.of();
    }

    /** Returns the static fields that the program sets, and that tasks could read only through a dynamic call. */
    List<Field> hiddenStatics() {
        return hidden;
    }

    /** Returns whether the program uses the field at all, or the field's initializer reads a non-final static field. */
    boolean touches(Field field) {
        Class<?> owner = field.getDeclaringClass();
        return touched.contains(field)
                || ClassSummary.of(owner).partsThatBuild(field.getName()).stream()
                        .flatMap(part -> part.staticFields.stream())
                        .map(used -> ClassHierarchy.field(owner, used))
                        .anyMatch(used -> used != null && !Modifier.isFinal(used.getModifiers()));
    }

    /** Returns whether the program means to mutate the object, of class {@code type}, that the field holds. */
    boolean configures(Field field, Class<?> type) {
        return changed.contains(field)
                || (touched.contains(field)
                        && ClassHierarchy.supertypes(type).stream()
                                .anyMatch(supertype -> typesChanged.contains(Type.getInternalName(supertype))));
    }

    /** Returns whether the field is more than a cache: the program reads it, or tasks accumulate data in it. */
    boolean observes(Field field) {
        return read.contains(field) || tallied.contains(field);
    }

    boolean empties(Field field) {
        return emptied.contains(field);
    }

    /** Returns whether tasks reach a method that sets the field and returns it. */
    boolean fillsLazily(Field field) {
        return reachable.methods().entrySet().stream()
                .anyMatch(entry -> entry.getKey().staticsWritten.stream()
                                .anyMatch(set -> set.name().equals(field.getName()))
                        && entry.getKey().returned.stream()
                                .anyMatch(value -> value.isRoot && field.equals(fieldBehind(entry.getValue(), value))));
    }

    /** Returns whether the field holds a Scala {@code lazy val}, or is the flag that says one has been computed. */
    boolean isLazyVal(Field field) {
        return ClassSummary.of(field.getDeclaringClass()).methods.values().stream()
                .filter(method -> method.name.contains("$lzy"))
                .flatMap(method -> method.staticsWritten.stream())
                .anyMatch(set -> set.name().equals(field.getName()));
    }

    /** Returns the static fields that the program may set in the task's libraries, each with the code that sets it. */
    Map<Field, String> librarySettings() {
        return settings;
    }

    private void noteChanges(DeclaredMethod declared, @Nullable Class<?> except) {
        Class<?> from = declared.owner;
        for (Member used : declared.method.staticFields) {
            add(touched, ClassHierarchy.field(from, used), except);
        }
        for (Member written : declared.method.staticsWritten) {
            noteSetting(ClassHierarchy.field(from, written), nameOf(written));
        }
        for (Member cleared : declared.method.staticsCleared) {
            add(emptied, ClassHierarchy.field(from, cleared), except);
        }
        for (Store store : declared.method.stores) {
            noteChange(from, store.owner(), store.target(), except);
        }
        for (Invocation call : declared.method.invocations) {
            if (MutatorHeuristics.isSetter(call)
                    && isInUsedLibrary(ClassHierarchy.resolveOutsideJdk(from, call.method.owner()))) {
                followSetter(from, call.method, nameOf(call.method) + "(...)", SETTER_DEPTH);
            }
            if (call.method.name().matches("clear|remove.*|invalidate.*")) {
                add(emptied, fieldBehind(from, call.subject), except);
            }
            if (MutatorHeuristics.mutates(from, call) && !isPlainValue(call.subject)) {
                noteChange(from, MutatorHeuristics.typeOfSubject(call), call.subject, except);
            }
        }
    }

    /** Notes what a method sets if both the program and its tasks call it for that. Such a field holds data. */
    private void noteSharedSetter(DeclaredMethod declared) {
        if (declared.method.descriptor.endsWith(")V") && reachable.methods().containsKey(declared.method)) {
            for (Store store : declared.method.stores) {
                add(tallied, fieldBehind(declared.owner, store.target()), null);
            }
            for (Member assigned : declared.method.staticsOverwritten) {
                add(tallied, ClassHierarchy.field(declared.owner, assigned), null);
            }
        }
    }

    /** Returns whether a call returned the value as text or a primitive, through which nothing can be mutated. */
    private static boolean isPlainValue(OperandOrigin value) {
        return value.returnedBy != null
                && value.returnedBy
                        .method
                        .descriptor()
                        .matches(".*\\)([ZBCSIJFD]|Ljava/lang/(String|Integer|Long|Double|Boolean);)");
    }

    private void noteChange(Class<?> from, String type, OperandOrigin subject, @Nullable Class<?> except) {
        Field field = fieldBehind(from, subject);
        add(changed, field, except);
        if (field == null && !subject.fresh && !type.matches("java/(lang|util)/\\w+")) {
            typesChanged.add(type);
        }
        // A chain of calls does not count, since it may lead to a copy, as FORMAT.builder().setHeader() does.
        boolean direct = subject.isRoot || (subject.returnedBy != null && subject.returnedBy.isStatic);
        if (direct && subject.root != null) {
            noteSetting(field, "the object at " + nameOf(subject.root));
        }
    }

    private void followSetter(Class<?> from, Member call, String caller, int depth) {
        DeclaredMethod setter = ClassHierarchy.method(from, call);
        if (setter == null) {
            return;
        }
        for (Member written : setter.method.staticsWritten) {
            noteSetting(ClassHierarchy.field(setter.owner, written), caller);
        }
        for (Store store : setter.method.stores) {
            noteSetting(fieldBehind(setter.owner, store.target()), caller);
        }
        for (Invocation inner : setter.method.invocations) {
            if (MutatorHeuristics.mutates(setter.owner, inner)) {
                noteSetting(fieldBehind(setter.owner, inner.subject), caller);
            }
            if (depth > 0 && MutatorHeuristics.isSetter(inner)) {
                followSetter(setter.owner, inner.method, caller, depth - 1);
            }
        }
    }

    private void noteSetting(@Nullable Field field, String caller) {
        if (field != null && isInUsedLibrary(field.getDeclaringClass())) {
            settings.putIfAbsent(field, caller);
        }
    }

    private boolean isInUsedLibrary(@Nullable Class<?> type) {
        return type != null
                && ClassOrigin.isLibraryClass(type, reachable.userClass())
                && reachable.libraries().contains(ClassOrigin.libraryOf(type));
    }

    /** Notes the static fields that a method reads. Filling or clearing a field's value does not count as a read. */
    private void noteReads(DeclaredMethod declared) {
        List<Member> uses = new ArrayList<>(declared.method.staticFields);
        declared.method.staticsWritten.forEach(uses::remove);
        for (Store store : declared.method.stores) {
            if (store.target().isRoot) {
                uses.remove(store.target().root);
            }
        }
        for (Invocation call : declared.method.invocations) {
            if (call.subject.isRoot && call.forEffect && isFilling(declared.owner, call)) {
                uses.remove(call.subject.root);
            }
            add(read, fieldReturnedBy(declared.owner, call.method), null);
        }
        uses.forEach(used -> add(read, ClassHierarchy.field(declared.owner, used), null));
    }

    /** Notes the reads in other tasks, and in getters that the program calls, if those methods have no way to fill a cache. */
    private void noteOtherReaders(NonTaskMethods methods) {
        Set<String> calledByProgram = new HashSet<>();
        for (DeclaredMethod declared : methods.programOnly) {
            declared.method.invocations.forEach(
                    call -> calledByProgram.add(call.method.name() + call.method.descriptor()));
        }
        for (DeclaredMethod declared : methods.methods) {
            MethodSummary method = declared.method;
            boolean isOther = !reachable.methods().containsKey(method)
                    || calledByProgram.contains(method.name + method.descriptor);
            if (isOther
                    && !method.staticFields.isEmpty()
                    && method.staticsWritten.isEmpty()
                    && method.stores.stream().allMatch(store -> store.target().root == null)
                    && method.invocations.stream().allMatch(call -> isJdkQuery(declared.owner, call))) {
                noteReads(declared);
            }
        }
    }

    private static boolean isJdkQuery(Class<?> from, Invocation call) {
        return call.method.owner().startsWith("java/")
                && !call.method.name().startsWith("compute")
                && !MutatorHeuristics.mutates(from, call);
    }

    /** Returns whether a JDK method mutates its subject. Any other method may read it too, whatever its name. */
    private static boolean isFilling(Class<?> from, Invocation call) {
        return call.method.owner().startsWith("java/") && MutatorHeuristics.mutates(from, call);
    }

    private void noteTallies(Class<?> owner, MethodSummary method) {
        for (Invocation call : method.invocations) {
            String name = call.method.name();
            Invocation lookup = call.subject.returnedBy;
            boolean claims = !call.forEffect && (name.equals("put") || name.equals("putIfAbsent"));
            if (call.subject.isRoot ? claims || TALLYING.contains(name) : isEntryChange(owner, call, lookup)) {
                add(tallied, fieldBehind(owner, call.subject), null);
            }
        }
    }

    /** Returns whether the call mutates a map's value, as in {@code GROUPS.computeIfAbsent(key, ...).add(value)}. */
    private static boolean isEntryChange(Class<?> owner, Invocation call, @Nullable Invocation lookup) {
        return lookup != null
                && lookup.subject.isRoot
                && lookup.method.owner().endsWith("Map")
                && call.method.owner().matches("java/util/(concurrent/atomic/\\w+|\\w*(List|Set|Collection))")
                && MutatorHeuristics.mutates(owner, call);
    }

    private static @Nullable Field fieldBehind(Class<?> from, OperandOrigin value) {
        Member root = value.root;
        return root == null ? null : root.isField() ? ClassHierarchy.field(from, root) : fieldReturnedBy(from, root);
    }

    private static @Nullable Field fieldReturnedBy(Class<?> from, Member call) {
        DeclaredMethod getter = call.descriptor().startsWith("()") ? ClassHierarchy.method(from, call) : null;
        for (OperandOrigin value : getter == null ? List.<OperandOrigin>of() : getter.method.returned) {
            if (value.isRoot) {
                return ClassHierarchy.field(requireNonNull(getter).owner, requireNonNull(value.root));
            }
        }
        return null;
    }

    private static void add(Set<Field> fields, @Nullable Field field, @Nullable Class<?> except) {
        if (field != null && field.getDeclaringClass() != except) {
            fields.add(field);
        }
    }

    private static String nameOf(Member member) {
        return member.owner().substring(member.owner().lastIndexOf('/') + 1) + "." + member.name();
    }
}
