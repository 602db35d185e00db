package dev.dopar.internal.cli.batch.task;

import static java.util.Objects.requireNonNull;

import dev.dopar.TaskContext;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.CodeDigest;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.checkpoint.v1.V1CodeHash;
import dev.dopar.internal.checkpoint.v1.V1Keys;
import dev.dopar.internal.cli.program.ProgramClassLoader;
import dev.dopar.internal.cli.program.SourceFile;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.closure.TaskFingerprint;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The task that calls a static method for a row. The method's parameters are named after columns. */
public final class MethodTask implements RowTask, V1Keys.FormerFields, TaskFingerprint.SelfDescribing {
    private static final long serialVersionUID = 1;

    private final Class<?> owner;
    private final String name;
    private final Class<?>[] parameterTypes;

    /** The digest of the method and what it calls, by which the journals of release 0.1 know this task. */
    @SuppressWarnings("UnusedVariable")
    private final String codeDigest;

    private transient @Nullable Method method;

    private MethodTask(Method method) {
        this.owner = method.getDeclaringClass();
        this.name = method.getName();
        this.parameterTypes = method.getParameterTypes();
        this.codeDigest = CodeDigest.AS_COMPILED.of(ReachableCode.of(method));
    }

    /** Finds the method that {@code task} names, as {@code FILE.java[#method]} or {@code CLASS[#method]}. */
    public static MethodTask choose(String task, List<Path> classPath) {
        int mark = task.endsWith(".java") ? -1 : task.lastIndexOf('#');
        String where = mark < 0 ? task : task.substring(0, mark);
        String wanted = mark < 0 ? "" : task.substring(mark + 1);
        List<Class<?>> classes = where.endsWith(".java")
                ? SourceFile.compile(Path.of(where), classPath).classes()
                : List.of(new ProgramClassLoader(classPath.isEmpty() ? List.of(Path.of(".")) : classPath, Map.of())
                        .require(where));
        List<Method> all = staticMethods(classes, where);
        List<Method> fitting = all.stream()
                .filter(method -> wanted.isEmpty()
                        ? !method.getName().equals("main")
                        : method.getName().equals(wanted))
                .toList();
        // Among several, the most visible is chosen, and the rest are taken for its helpers.
        fitting = prefer(fitting, method -> Modifier.isPublic(method.getModifiers()));
        fitting = prefer(fitting, method -> !Modifier.isPrivate(method.getModifiers()));
        if (fitting.size() != 1) {
            String found = all.isEmpty()
                    ? " It has no static method."
                    : " Its static methods:"
                            + all.stream()
                                    .map(method -> "\n  " + signature(method))
                                    .collect(Collectors.joining());
            String advice = fitting.isEmpty()
                    ? wanted.isEmpty() ? "the task must be a static method." : "there is none named \"" + wanted + "\"."
                    : wanted.isEmpty()
                            ? "name one, as in --task " + where + "#"
                                    + fitting.get(0).getName() + "."
                            : "give it a name of its own.";
            throw new UsageException("Cannot choose a method in " + where + ": " + advice + found);
        } else if (CapturedVariables.parameterNames(fitting.get(0)) == null) {
            throw new UsageException("The names of the parameters of " + signature(fitting.get(0))
                    + " are not in its class file. Compile it with -parameters or -g.");
        }
        return new MethodTask(fitting.get(0));
    }

    public Class<?> owner() {
        return owner;
    }

    @Override
    public List<Need> needs() {
        List<String> names = requireNonNull(CapturedVariables.parameterNames(method()));
        List<Need> needs = new ArrayList<>();
        for (int i = 0; i < parameterTypes.length; i++) {
            if (parameterTypes[i] != RandomGenerator.class) {
                needs.add(new Need(names.get(i), method().getGenericParameterTypes()[i]));
            }
        }
        return needs;
    }

    @Override
    public @Nullable List<String> resultColumns() {
        return ResultRows.columnsOf(method().getGenericReturnType());
    }

    @Override
    public Object[][] apply(Object cells) throws Exception {
        Iterator<Object> given = Arrays.asList((Object[]) cells).iterator();
        Object[] arguments = new Object[parameterTypes.length];
        for (int i = 0; i < arguments.length; i++) {
            arguments[i] = parameterTypes[i] == RandomGenerator.class
                    ? TaskContext.current().random()
                    : given.next();
        }
        Thread.currentThread().setContextClassLoader(owner.getClassLoader());
        try {
            return ResultRows.of(method().invoke(null, arguments));
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof Exception exception ? exception : e;
        }
    }

    @Override
    public String description() {
        return method() + " " + CodeDigest.STABLE.of(ReachableCode.of(method()));
    }

    @Override
    public List<@Nullable Object> fieldsInVersion1() {
        return Arrays.asList(owner, name, parameterTypes, V1CodeHash.of(method()));
    }

    private Method method() {
        if (method == null) {
            try {
                method = owner.getDeclaredMethod(name, parameterTypes);
            } catch (NoSuchMethodException e) {
                throw new IllegalStateException(e);
            }
            method.setAccessible(true);
        }
        return method;
    }

    private static List<Method> staticMethods(List<Class<?>> classes, String where) {
        try {
            return classes.stream()
                    .filter(type -> !type.isEnum() || classes.size() == 1)
                    .flatMap(type -> Arrays.stream(type.getDeclaredMethods()))
                    .filter(method -> Modifier.isStatic(method.getModifiers()) && !method.isSynthetic())
                    .sorted(Comparator.comparing(MethodTask::signature))
                    .toList();
        } catch (LinkageError e) {
            throw new UsageException("Cannot load " + where + ": " + e + ". Add what is missing to --classpath.");
        }
    }

    private static List<Method> prefer(List<Method> methods, Predicate<Method> test) {
        return methods.stream().anyMatch(test) ? methods.stream().filter(test).toList() : methods;
    }

    private static String signature(Method method) {
        return Arrays.stream(method.getParameters())
                .map(parameter -> parameter.getType().getSimpleName()
                        + (parameter.isNamePresent() ? " " + parameter.getName() : ""))
                .collect(Collectors.joining(", ", method.getName() + "(", ")"));
    }
}
