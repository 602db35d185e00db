package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of the user's code that a task can reach, and the static fields and libraries that this code uses. It
 * decides which static fields are sent ahead, and whether a checkpoint was written by the same code.
 */
public final class ReachableCode {
    private static final int CACHED_PER_TASK = 32;

    private static final ClassCache<Map<Set<Object>, ReachableCode>> CACHE =
            ClassCache.of(userClass -> new ConcurrentHashMap<>());

    private static final ClassCache<ReachableCode> INITIALIZERS =
            ClassCache.of(type -> new ReachabilityAnalysis(type).fromParts(ClassSummary.of(type).initializerParts));

    /** A root for a field that a worker has seen a task use, by whatever path. */
    public record UsedField(Field field) {}

    /** What a higher package has derived from this analysis, kept as long as the analysis is. Guarded by this. */
    public @Nullable Object attachment;

    final Class<?> userClass;

    /** Each reachable method, with the class that declares it. */
    final Map<MethodSummary, Class<?>> methods = new HashMap<>();

    /** The classes, lambdas and synthetic fields that count for a {@link CodeDigest}, beside {@link #methods}. */
    final Set<Object> declarations = new HashSet<>();

    final Map<String, Field> statics = new TreeMap<>();
    final Set<Field> libraryConstants = new LinkedHashSet<>();

    final Map<String, Field> variables = new TreeMap<>();
    final Set<String> libraries = new HashSet<>();

    final Set<String> fieldsRead = new HashSet<>();

    final Set<Object> roots = new HashSet<>();
    boolean comparesReferences;

    /** Whether the code uses reflection itself. */
    boolean reflects;

    private @Nullable ReachableCode withReflection;
    private @Nullable NonTaskMethods programCode;
    private @Nullable List<Class<?>> classesWithEffects;

    ReachableCode(Class<?> userClass) {
        this.userClass = userClass;
    }

    /** Analyses a static method that is called by reflection. */
    public static ReachableCode of(Method method) {
        return of(method.getDeclaringClass(), Set.of(LambdaDescriptor.calling(method)));
    }

    /**
     * Analyses a task, or returns the cached analysis.
     *
     * @param userClass a class known to be the user's, from which others are judged
     * @param roots each {@link Class}, {@link LambdaDescriptor} and constant's {@link Field} among the task's values
     */
    public static ReachableCode of(Class<?> userClass, Set<Object> roots) {
        Map<Set<Object>, ReachableCode> cache = CACHE.get(userClass);
        ReachableCode reachable = cache.get(roots);
        if (reachable == null) {
            reachable = new ReachabilityAnalysis(userClass).from(roots);
            if (cache.size() >= CACHED_PER_TASK) {
                cache.clear();
            }
            cache.put(new HashSet<>(roots), reachable);
        }
        return reachable;
    }

    /** Returns the static fields of other classes that a class's initializer may use. */
    public static Set<Field> usedByInitializerOf(Class<?> type) {
        Set<Field> used = new HashSet<>();
        for (Field field : INITIALIZERS.get(type).variables()) {
            if (field.getDeclaringClass() != type) {
                used.add(field);
            }
        }
        return used;
    }

    /** Returns the parts of an initializer that build a field, and the methods that they call. */
    public static Set<MethodSummary> methodsThatBuild(Field field) {
        Class<?> owner = field.getDeclaringClass();
        return new ReachabilityAnalysis(owner)
                .fromParts(ClassSummary.of(owner).partsThatBuild(field.getName()))
                .methods
                .keySet();
    }

    /** Returns whether a class's initializer may add to, or store in, the object that a static field holds. */
    public static boolean isChangedByInitializerOf(Class<?> type, Field field) {
        for (MethodSummary method : INITIALIZERS.get(type).methods.keySet()) {
            Stream<OperandOrigin> changed = Stream.concat(
                    method.stores.stream().map(MethodSummary.Store::target),
                    method.invocations.stream()
                            .filter(call -> call.forEffect
                                    || (call.method.owner().startsWith("java/util/")
                                            && call.method.name().matches("add|put|putIfAbsent")))
                            .map(call -> call.subject));
            if (changed.anyMatch(object -> object.isReachedFrom(field.getName()))) {
                return true;
            }
        }
        return false;
    }

    /** Returns whether a class's initializer may do more than build its own values. */
    public static boolean hasEffects(Class<?> type) {
        if (ClassSummary.of(type).initializerParts.isEmpty()) {
            return false;
        }
        for (MethodSummary method : INITIALIZERS.get(type).methods.keySet()) {
            for (MethodSummary.Invocation call : method.invocations) {
                if (call.forEffect && (call.isStatic || call.subject.root != null)) {
                    return true;
                }
            }
        }
        return !usedByInitializerOf(type).isEmpty();
    }

    /** Returns a class known to be the user's, from which others are judged. */
    public Class<?> userClass() {
        return userClass;
    }

    /** Returns each reachable method, with the class that declares it. */
    public Map<MethodSummary, Class<?>> methods() {
        return methods;
    }

    /** Returns the libraries that the code calls or is given objects of, as {@link ClassOrigin#libraryOf} names them. */
    public Set<String> libraries() {
        return libraries;
    }

    /** Returns the fields whose values a job sends: the {@link #statics}, with an enum's fields for its constants. */
    public Collection<Field> variables() {
        return variables.values();
    }

    /** Returns the user's static fields that the code reads or writes. */
    public Collection<Field> statics() {
        return statics.values();
    }

    /** Returns the static final fields of libraries that the code reads. */
    public Collection<Field> libraryConstants() {
        return libraryConstants;
    }

    /** Returns whether the code reads an instance field of this name. */
    public boolean reads(String field) {
        return fieldsRead.contains(field);
    }

    /** Returns whether the code applies {@code ==} to objects, other than to compare one with a static field. */
    public boolean comparesReferences() {
        return comparesReferences;
    }

    /** Returns the classes that the code may initialize, and whose initializers have effects or use other classes' fields. */
    public synchronized List<Class<?>> classesWithEffects() {
        if (classesWithEffects == null) {
            Set<Class<?>> used = new HashSet<>(methods.values());
            for (Field field : statics.values()) {
                used.add(field.getDeclaringClass());
            }
            for (Field field : variables.values()) {
                used.add(field.getDeclaringClass());
            }
            for (Object declaration : declarations) {
                if (declaration instanceof Class<?> type) {
                    used.add(type);
                }
            }
            Map<String, Class<?>> found = new TreeMap<>();
            for (Class<?> type : used) {
                for (Class<?> owner : ClassHierarchy.userSupertypes(type, userClass)) {
                    if (hasEffects(owner)) {
                        found.put(owner.getName(), owner);
                    }
                }
            }
            classesWithEffects = List.copyOf(found.values());
        }
        return classesWithEffects;
    }

    /** Returns this code, and what reflection may reach from it. A checkpoint's results depend on all of that. */
    synchronized ReachableCode withReflection() {
        if (withReflection == null) {
            try {
                withReflection = new ReachabilityAnalysis(userClass).withReflection(this);
            } catch (LinkageError | TypeNotPresentException e) {
                // A field's type needs a missing optional library, so no library can reflect on that class either.
                withReflection = this;
            }
        }
        return withReflection;
    }

    /**
     * Returns a test of whether the code may ask for a system property or an environment variable. Where it computes a name, that may be any of
     * its constant texts, or begin with one such as {@code "app."}.
     */
    public Predicate<String> settingsRead() {
        Set<String> names = new HashSet<>();
        Set<String> texts = new HashSet<>();
        for (MethodSummary method : withReflection().methods.keySet()) {
            names.addAll(method.settingsRead);
            method.texts.stream().filter(text -> text.length() > 1).forEach(texts::add);
        }
        if (!names.contains("")) {
            return names::contains;
        }
        return name -> names.contains(name)
                || texts.stream()
                        .anyMatch(text -> name.equals(text) || (text.matches(".*[._]") && name.startsWith(text)));
    }

    /** Returns whether the code calls a method of the field's object for its effect, or assigns the field or a part of it. */
    public boolean changes(Field field) {
        for (MethodSummary method : methods.keySet()) {
            if (!method.isInitializer()
                    && (method.staticsWritten.stream()
                                    .anyMatch(set -> set.name().equals(field.getName()))
                            || method.changesValueOf(field.getName()))) {
                return true;
            }
        }
        return false;
    }

    /** Returns the classes whose static methods the code calls. */
    public Set<Class<?>> staticCallees() {
        Set<Class<?>> callees = new HashSet<>();
        methods.forEach((method, owner) -> method.invocations.stream()
                .filter(call -> call.isStatic)
                .map(call -> ClassHierarchy.resolve(owner, call.method.owner()))
                .filter(Objects::nonNull)
                .forEach(callees::add));
        return callees;
    }

    /** Returns the user's code outside the task. The first call scans the stack, so make it on the calling thread. */
    public synchronized NonTaskMethods programCode() {
        if (programCode == null) {
            programCode = new NonTaskMethods(this);
        }
        return programCode;
    }
}
