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

/** The variables that a task carries: a lambda's captured values, or an object's fields. */
public final class CapturedVariables {
    private CapturedVariables() {}

    public static List<@Nullable Object> values(Object task) {
        if (LambdaDescriptor.describes(task.getClass())) {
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

    /** The lambda that the user wrote, where Kotlin has wrapped it in one of the task's interface; else the task. */
    public static Object unwrapped(Object task) {
        LambdaDescriptor form = LambdaDescriptor.describes(task.getClass()) ? LambdaDescriptor.find(task) : null;
        if (form == null || !form.bodyDescriptor().startsWith("(Lkotlin/jvm/functions/Function")) {
            return task;
        }
        Object inner = name(form, 0).equals("tmp0") ? LambdaDescriptor.captured(task)[0] : null;
        return inner != null && LambdaDescriptor.describes(inner.getClass()) && LambdaDescriptor.find(inner) != null
                ? inner
                : task;
    }

    /** Whether a field is part of an object's state. Only in dopar's own classes does {@code transient} mean no. */
    public static boolean travels(Field field) {
        int modifiers = field.getModifiers();
        return !Modifier.isStatic(modifiers)
                && !(Modifier.isTransient(modifiers) && ClassOrigin.isDopar(field.getDeclaringClass()));
    }

    /** The name in the source of the variable at this position of {@link #values}. */
    public static String name(Object task, int position) {
        return LambdaDescriptor.describes(task.getClass())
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

    public static String name(LambdaDescriptor form, int position) {
        MethodSummary body = body(form);
        if (body == null) {
            return "the object before ::" + form.bodyName();
        }
        if (!body.isStatic() && position == 0) {
            return "this";
        }
        int slot = body.isStatic() ? 0 : 1;
        Type[] parameters = Type.getArgumentTypes(form.bodyDescriptor());
        int parameter = position - slot;
        for (int i = 0; i < parameter; i++) {
            slot += parameters[i].getSize();
        }
        String name = body.localNames.get(slot);
        return name == null ? "captured value " + (position + 1) : inSource(name);
    }

    /** Without what javac, Kotlin and Scala add to a captured variable's name. */
    private static String inSource(String name) {
        return name.indexOf('$') < 0 ? name : name.replaceAll("^(val)?\\$|(\\$\\d+)+$", "");
    }

    /** Says why a lambda captured {@code this} and how to avoid it, or gives "". */
    public static String whyThis(Object task) {
        MethodSummary body = LambdaDescriptor.describes(task.getClass()) ? body(LambdaDescriptor.of(task)) : null;
        if (body == null) {
            return task.getClass().isAnonymousClass()
                    ? "An anonymous class holds the object around it. Use a lambda, or a static nested class."
                    : "";
        }
        List<String> read = new ArrayList<>(body.fieldsRead);
        // Scala reads a field through a method of its name.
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

    /** Where a task was written, such as {@code Prices.java:31}. */
    public static String location(Object given) {
        Object task = unwrapped(given);
        if (Proxy.isProxyClass(task.getClass())) {
            return "a proxy on " + Text.type(Proxy.getInvocationHandler(task).getClass());
        } else if (!LambdaDescriptor.describes(task.getClass())) {
            return Text.type(task.getClass());
        }
        LambdaDescriptor form = LambdaDescriptor.of(task);
        MethodSummary body = body(form);
        String file = ClassSummary.of(form.host()).sourceFile;
        if (body == null) {
            return form.bodyOwner().substring(form.bodyOwner().lastIndexOf('/') + 1) + "::" + form.bodyName();
        }
        return file == null || body.firstLine == 0 ? Text.type(form.host()) : file + ":" + body.firstLine;
    }

    /** A method's parameter names, from {@code -parameters} or {@code -g}; null if it was compiled with neither. */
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

    /** The class in whose source the task was written. */
    public static Class<?> home(Object task) {
        return LambdaDescriptor.describes(task.getClass())
                ? LambdaDescriptor.of(task).host()
                : task.getClass();
    }

    /** Null for a method reference. Scala puts a method that only boxes in front of some bodies. */
    private static @Nullable MethodSummary body(LambdaDescriptor form) {
        Map<String, MethodSummary> methods = ClassSummary.of(form.host()).methods;
        MethodSummary body = methods.get(form.bodyName() + form.bodyDescriptor());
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

    /** The fields behind the {@link #values} of a task that is no lambda. */
    public static List<Field> fields(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        for (Class<?> owner = type; !ClassOrigin.isJdk(owner); owner = owner.getSuperclass()) {
            for (Field field : owner.getDeclaredFields()) {
                if (travels(field) && field.trySetAccessible()) {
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
