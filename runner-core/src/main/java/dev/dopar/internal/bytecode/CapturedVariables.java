package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.Text;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Parameter;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Reads the variables that a task has captured, which are a lambda's captured values or an object's fields. It also
 * finds their names and the task's location in the source, for messages.
 */
public final class CapturedVariables {
    private CapturedVariables() {}

    public static List<@Nullable Object> values(Object task) {
        if (LambdaDescriptor.isNonJdkLambda(task.getClass())) {
            return Arrays.asList(LambdaDescriptor.captured(task));
        }
        List<@Nullable Object> values = new ArrayList<>();
        for (Field field : fields(task.getClass())) {
            try {
                values.add(field.get(task));
            } catch (IllegalAccessException e) {
                throw new IllegalStateException("Cannot read " + field, e);
            }
        }
        return values;
    }

    /** Returns the user's own lambda if Kotlin has wrapped it to fit the task's interface, or else the task. */
    public static Object unwrapped(Object task) {
        LambdaDescriptor descriptor =
                LambdaDescriptor.isNonJdkLambda(task.getClass()) ? LambdaDescriptor.find(task) : null;
        if (descriptor == null || !descriptor.bodyDescriptor().startsWith("(Lkotlin/jvm/functions/Function")) {
            return task;
        }
        Object inner = name(descriptor, 0).equals("tmp0") ? LambdaDescriptor.captured(task)[0] : null;
        return inner != null
                        && LambdaDescriptor.isNonJdkLambda(inner.getClass())
                        && LambdaDescriptor.find(inner) != null
                ? inner
                : task;
    }

    /** Returns whether a field is copied with its object. Transient fields are, except in dopar's own classes. */
    public static boolean isCopied(Field field) {
        int modifiers = field.getModifiers();
        return !Modifier.isStatic(modifiers)
                && !(Modifier.isTransient(modifiers) && ClassOrigin.isDopar(field.getDeclaringClass()));
    }

    /** Returns the source name of the variable at this position of {@link #values}. */
    public static String name(Object task, int position) {
        return LambdaDescriptor.isNonJdkLambda(task.getClass())
                ? name(LambdaDescriptor.of(task), position)
                : name(fields(task.getClass()).get(position));
    }

    public static String name(Field field) {
        String name = field.getName();
        if (name.startsWith("this$")) {
            return field.getType().getSimpleName() + ".this";
        }
        return name.startsWith("val$") || field.isSynthetic() ? inSource(name) : name;
    }

    public static String name(LambdaDescriptor descriptor, int position) {
        MethodSummary body = body(descriptor);
        if (body == null) {
            return "the object before ::" + descriptor.bodyName();
        }
        if (!body.isStatic() && position == 0) {
            return "this";
        }
        int slot = body.isStatic() ? 0 : 1;
        Type[] parameters = Type.getArgumentTypes(descriptor.bodyDescriptor());
        int parameter = position - slot;
        for (int i = 0; i < parameter; i++) {
            slot += parameters[i].getSize();
        }
        String name = body.localNames.get(slot);
        return name == null ? "captured value " + (position + 1) : inSource(name);
    }

    /** Strips what javac, Kotlin and Scala add to a captured variable's name. */
    private static String inSource(String name) {
        return name.indexOf('$') < 0 ? name : name.replaceAll("^(val)?\\$|(\\$\\d+)+$", "");
    }

    /** Returns advice on why a task captured {@code this} and how to avoid it, or "" if there is none. */
    public static String explainCapturedThis(Object task) {
        MethodSummary body = LambdaDescriptor.isNonJdkLambda(task.getClass()) ? body(LambdaDescriptor.of(task)) : null;
        if (body == null) {
            return task.getClass().isAnonymousClass()
                    ? "An anonymous class holds the object around it. Use a lambda, or a static nested class."
                    : "";
        }
        List<String> read = new ArrayList<>(body.fieldsRead);
        // Scala reads a field through an accessor method of the same name.
        body.virtualCalls.forEach(call -> read.add(call.name()));
        for (String field : read) {
            for (Field declared : fields(LambdaDescriptor.of(task).host())) {
                if (declared.getName().equals(field)) {
                    return "The task captures `this` because it reads the field `" + field + "`. Copy `" + field
                            + "` to a local variable first.";
                }
            }
        }
        return "The task captures `this` because it calls an instance method. Make that method static.";
    }

    /** Returns where a task was written, such as {@code Prices.java:31}. */
    public static String location(Object given) {
        Object task = unwrapped(given);
        if (Proxy.isProxyClass(task.getClass())) {
            return "a proxy on " + Text.type(Proxy.getInvocationHandler(task).getClass());
        } else if (!LambdaDescriptor.isNonJdkLambda(task.getClass())) {
            return Text.type(task.getClass());
        }
        LambdaDescriptor descriptor = LambdaDescriptor.of(task);
        MethodSummary body = body(descriptor);
        String file = ClassSummary.of(descriptor.host()).sourceFile;
        if (body == null) {
            return descriptor.bodyOwner().substring(descriptor.bodyOwner().lastIndexOf('/') + 1) + "::"
                    + descriptor.bodyName();
        }
        return file == null || body.firstLine == 0 ? Text.type(descriptor.host()) : file + ":" + body.firstLine;
    }

    /** Returns a method's parameter names, or null if it was compiled without {@code -parameters} and {@code -g}. */
    public static @Nullable List<String> parameterNames(Method method) {
        MethodSummary summary = ClassSummary.of(method.getDeclaringClass())
                .methods
                .get(method.getName() + Type.getMethodDescriptor(method));
        List<String> names = new ArrayList<>();
        int slot = Modifier.isStatic(method.getModifiers()) ? 0 : 1;
        for (Parameter parameter : method.getParameters()) {
            String name = parameter.isNamePresent()
                    ? parameter.getName()
                    : summary == null ? null : summary.localNames.get(slot);
            if (name == null) {
                return null;
            }
            names.add(name);
            slot += Type.getType(parameter.getType()).getSize();
        }
        return names;
    }

    /** Returns the class in whose source the task was written. */
    public static Class<?> hostClassOf(Object task) {
        return LambdaDescriptor.isNonJdkLambda(task.getClass())
                ? LambdaDescriptor.of(task).host()
                : task.getClass();
    }

    /** Returns a lambda's body, skipping Scala's boxing adapter, or null for a method reference. */
    private static @Nullable MethodSummary body(LambdaDescriptor descriptor) {
        Map<String, MethodSummary> methods = ClassSummary.of(descriptor.host()).methods;
        MethodSummary body = methods.get(descriptor.bodyName() + descriptor.bodyDescriptor());
        if (body == null || !body.isLambdaBody()) {
            return null;
        } else if (body.name.contains("$adapted")) {
            for (MethodSummary.Invocation call : body.invocations) {
                if (call.method.name().contains("$anonfun$")) {
                    return methods.get(call.method.name() + call.method.descriptor());
                }
            }
        }
        return body;
    }

    /** Returns the fields that hold the {@link #values} of a task that is not a lambda. */
    public static List<Field> fields(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        for (Class<?> owner = type; !ClassOrigin.isJdk(owner); owner = owner.getSuperclass()) {
            for (Field field : owner.getDeclaredFields()) {
                if (isCopied(field) && field.trySetAccessible()) {
                    fields.add(field);
                }
            }
            if (owner.isInterface()) {
                break;
            }
        }
        return fields;
    }
}
