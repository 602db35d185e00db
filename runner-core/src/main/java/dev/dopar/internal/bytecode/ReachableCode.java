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

/** What a task can reach in the user's own code. */
public final class ReachableCode {
    private static final int CACHED_PER_TASK = 32;

    private static final ClassCache<Map<Set<Object>, ReachableCode>> CACHE =
            ClassCache.of(anchor -> new ConcurrentHashMap<>());

    final Class<?> anchor;

    /** Each method, with the class that declares it. */
    final Map<MethodSummary, Class<?>> methods = new HashMap<>();

    /** The code that counts for {@link #codeDigest} beside that of {@link #methods}. */
    final Set<Object> declarations = new HashSet<>();

    final Map<String, Field> statics = new TreeMap<>();
    final Set<Field> libraryConstants = new LinkedHashSet<>();

    /** The locations of the libraries that it calls, or is given objects of. */
    final Set<String> libraries = new HashSet<>();

    final Set<String> fieldsRead = new HashSet<>();
    final Set<String> typesWritten = new HashSet<>();
    String dynamicCall = "";
    boolean mayUseFiles;
    boolean comparesReferences;
    private @Nullable StaticFieldUsage program;
    private @Nullable Set<String> codeLines;

    ReachableCode(Class<?> anchor) {
        this.anchor = anchor;
    }

    /** Analyses a static method that is called by reflection. */
    public static ReachableCode of(Method method) {
        return of(method.getDeclaringClass(), Set.of(LambdaDescriptor.calling(method)));
    }

    /**
     * Analyses a task, or recalls the analysis.
     *
     * @param anchor a class that is the user's own
     * @param roots each {@link Class}, {@link LambdaDescriptor} and constant's {@link Field} among the task's values
     */
    public static ReachableCode of(Class<?> anchor, Set<Object> roots) {
        Map<Set<Object>, ReachableCode> cache = CACHE.get(anchor);
        ReachableCode reach = cache.get(roots);
        if (reach == null) {
            reach = new ReachabilityAnalysis(anchor).from(roots);
            if (cache.size() >= CACHED_PER_TASK) {
                cache.clear();
            }
            cache.put(new HashSet<>(roots), reach);
        }
        return reach;
    }

    /** A class that is the user's own. */
    public Class<?> anchor() {
        return anchor;
    }

    /** The user's static fields that it reads or writes. */
    public Collection<Field> statics() {
        return statics.values();
    }

    /** The static final fields of libraries that it reads. */
    public Collection<Field> libraryConstants() {
        return libraryConstants;
    }

    /** Whether it reads an instance field of this name. */
    public boolean reads(String field) {
        return fieldsRead.contains(field);
    }

    /** Whether it is a field of the user's that this code never reads. */
    public boolean ignores(Field field) {
        return !reads(field.getName()) && ClassOrigin.isUsers(field.getDeclaringClass(), anchor);
    }

    /** The names of the classes whose objects it sets out to change. */
    public Set<String> typesWritten() {
        return typesWritten;
    }

    /** Whether it calls a file or process API, or a library that might. */
    public boolean mayUseFiles() {
        return mayUseFiles;
    }

    /** Whether it applies {@code ==} to objects, other than to compare one with a constant. */
    public boolean comparesReferences() {
        return comparesReferences;
    }

    /** A call by reflection or of a script that it makes, such as {@code Method.invoke}, or "". */
    public String dynamicCall() {
        return dynamicCall;
    }

    /** The classes whose static methods it calls. */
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

    /** What the rest of the program does with static fields. Call first on the thread that starts the job. */
    public synchronized StaticFieldUsage program() {
        if (program == null) {
            program = new StaticFieldUsage(this);
        }
        return program;
    }

    /** Changes when the instructions of a reachable method do, and not with comments, lines or variables' names. */
    public String codeDigest() {
        return CodeDigest.sha256(codeLines());
    }

    /** What {@link #codeDigest} is taken over: a line for each method and each class. */
    public synchronized Set<String> codeLines() {
        if (codeLines == null) {
            codeLines = CodeDigest.linesOf(this);
        }
        return codeLines;
    }
}
