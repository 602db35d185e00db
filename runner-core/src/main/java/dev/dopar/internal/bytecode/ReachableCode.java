package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The part of the user's code that a task can reach, and the static fields and libraries that this code uses. It
 * decides which static fields are sent with a job, and whether a checkpoint was written by the same code.
 */
public final class ReachableCode {
    private static final int CACHED_PER_TASK = 32;

    private static final ClassCache<Map<Set<Object>, ReachableCode>> CACHE =
            ClassCache.of(userClass -> new ConcurrentHashMap<>());

    final Class<?> userClass;

    /** Each reachable method, with the class that declares it. */
    final Map<MethodSummary, Class<?>> methods = new HashMap<>();

    /** The classes, lambdas and synthetic fields that count for {@link #codeDigest}, beside {@link #methods}. */
    final Set<Object> declarations = new HashSet<>();

    final Map<String, Field> statics = new TreeMap<>();
    final Set<Field> libraryConstants = new LinkedHashSet<>();

    /** The libraries that the code calls or is given objects of, as {@link ClassOrigin#libraryOf} names them. */
    final Set<String> libraries = new HashSet<>();

    final Set<String> fieldsRead = new HashSet<>();
    final Set<String> typesWritten = new HashSet<>();
    String dynamicCall = "";
    boolean mayUseFiles;
    boolean comparesReferences;
    private @Nullable StaticFieldUsage staticFieldUsage;
    private @Nullable Set<String> codeLines;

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

    /** Returns a class known to be the user's, from which others are judged. */
    public Class<?> userClass() {
        return userClass;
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

    /** Returns whether this is a field of the user's that the code never reads. */
    public boolean ignores(Field field) {
        return !reads(field.getName()) && ClassOrigin.isUserClass(field.getDeclaringClass(), userClass);
    }

    /** Returns the names of the classes whose objects the code means to mutate. */
    public Set<String> typesWritten() {
        return typesWritten;
    }

    /** Returns whether the code calls a file or process API, or a library that might. */
    public boolean mayUseFiles() {
        return mayUseFiles;
    }

    /** Returns whether the code applies {@code ==} to objects, other than to compare one with a static field. */
    public boolean comparesReferences() {
        return comparesReferences;
    }

    /** Returns the name of a reflective or script call in the code, such as {@code Method.invoke}, or "" if none. */
    public String dynamicCall() {
        return dynamicCall;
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

    public boolean usesLibraries() {
        return !libraries.isEmpty();
    }

    /** Returns how the program uses static fields. The first call scans the stack, so make it on the calling thread. */
    public synchronized StaticFieldUsage staticFieldUsage() {
        if (staticFieldUsage == null) {
            staticFieldUsage = new StaticFieldUsage(this);
        }
        return staticFieldUsage;
    }

    /** Returns a digest of the reachable instructions. Comments, line numbers and local names do not affect it. */
    public String codeDigest() {
        return CodeDigest.sha256(codeLines());
    }

    /** Returns the text that {@link #codeDigest} hashes: a line for each method and each class. */
    public synchronized Set<String> codeLines() {
        if (codeLines == null) {
            codeLines = CodeDigest.linesOf(this);
        }
        return codeLines;
    }
}
