package dev.dopar.internal.bytecode;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;

/**
 * Finds the call site of a lambda that is not Serializable, so that it can be sent. Such a lambda is an instance of a
 * hidden class whose fields are its captures. The candidate sites in its host class are narrowed by its interface and
 * fields, then by the type to which it casts its argument, and then, if the JVM allows it, by the method that its
 * constant pool names. If several remain, there is no answer: this class never guesses.
 */
public final class NonSerializableLambdas {
    /** The JVM flags that let dopar read a hidden class's constant pool in a user's program. */
    public static final String FLAGS =
            "--add-opens java.base/java.lang=ALL-UNNAMED" + " --add-exports java.base/jdk.internal.reflect=ALL-UNNAMED";

    private static final String MARK = "$$Lambda";
    private static final String CAST_TARGET = "cannot be cast to class (\\S+)";
    private static final String CONVERSION = "java/lang/\\w+\\.(valueOf|\\w+Value|<init>)";

    /** An argument that fails any cast that a lambda can make. */
    private static final class Misfit {}

    /** A call site, with the method that contains it. */
    record Found(MethodSummary enclosing, LambdaCallSite site) {}

    private NonSerializableLambdas() {}

    public static boolean isLambda(Class<?> type) {
        return type.isHidden() && type.getName().contains(MARK);
    }

    /** Returns the class in whose code a lambda was written. */
    public static Class<?> hostOf(Class<?> lambda) {
        String name = lambda.getName();
        try {
            return Class.forName(name.substring(0, name.lastIndexOf(MARK)), false, lambda.getClassLoader());
        } catch (ClassNotFoundException e) {
            return lambda.getNestHost();
        }
    }

    /** Returns whether this JVM lets dopar read both a lambda's constant pool and its captures. */
    public static boolean canBeRead(Class<?> lambda) {
        return methodsNamedBy(lambda) != null
                && Arrays.stream(capturesOf(lambda)).allMatch(JdkAccess::tryOpen);
    }

    /** Returns the fields that hold a lambda's captured values, in the order of capture. */
    static Field[] capturesOf(Class<?> lambda) {
        Field[] declared = lambda.getDeclaredFields();
        List<Field> captures = new ArrayList<>();
        for (int position = 1; position <= declared.length; position++) {
            for (Field field : declared) {
                if (field.getName().equals("arg$" + position)) {
                    captures.add(field);
                }
            }
        }
        return captures.toArray(new Field[0]);
    }

    /** Returns the site that created a lambda, or null unless there is exactly one candidate. */
    static @Nullable Found identify(Object lambda) {
        Class<?> type = lambda.getClass();
        List<Found> sites = sitesWithShapeOf(type);
        if (sites.size() > 1) {
            narrowByCast(lambda, sites);
        }
        if (sites.size() > 1) {
            narrowByConstantPool(type, sites);
        }
        return sites.size() == 1 ? sites.get(0) : null;
    }

    /** Returns the site of a non-serializable lambda that {@code outer} has captured, or null if it is in doubt. */
    static @Nullable LambdaCallSite siteOfCapturedLambda(LambdaDescriptor outer, int position, Class<?> type) {
        LambdaCallSite maker =
                CapturedLambdaFinder.creatingSiteOf(outer.host(), outer.bodyName() + outer.bodyDescriptor(), position);
        boolean fits = maker != null
                && !maker.isSerializable()
                && hostOf(type) == outer.host()
                && maker.descriptor().equals(descriptorOf(type));
        return fits ? maker : null;
    }

    private static String descriptorOf(Class<?> type) {
        Type[] captures = Arrays.stream(capturesOf(type))
                .map(field -> Type.getType(field.getType()))
                .toArray(Type[]::new);
        return Type.getMethodDescriptor(Type.getType(type.getInterfaces()[0]), captures);
    }

    private static List<Found> sitesWithShapeOf(Class<?> type) {
        String descriptor = descriptorOf(type);
        Map<String, Found> distinct = new LinkedHashMap<>();
        for (MethodSummary method : ClassSummary.of(hostOf(type)).code()) {
            for (LambdaCallSite site : method.lambdas) {
                if (!site.isSerializable() && site.descriptor().equals(descriptor)) {
                    distinct.putIfAbsent(Arrays.toString(site.arguments()), new Found(method, site));
                }
            }
        }
        return new ArrayList<>(distinct.values());
    }

    /** Calls the lambda with an argument that fails a cast before any candidate's body runs, to learn its type. */
    private static void narrowByCast(Object lambda, List<Found> sites) {
        if (sites.stream().anyMatch(found -> firstCast(found.site()) == null)) {
            return;
        }
        LambdaCallSite any = sites.get(0).site();
        for (Method method : lambda.getClass().getDeclaredMethods()) {
            if (method.getName().equals(any.method())
                    && Type.getType(method).equals(any.declaredType())
                    && method.trySetAccessible()) {
                String target = castThatFails(method, lambda);
                sites.removeIf(found -> target != null && !target.equals(firstCast(found.site())));
            }
        }
    }

    private static @Nullable String firstCast(LambdaCallSite site) {
        Type[] declared = site.declaredType().getArgumentTypes();
        Type[] wanted = site.instantiatedType().getArgumentTypes();
        for (int i = 0; i < declared.length; i++) {
            if (declared[i].equals(Type.getType(Object.class)) && !wanted[i].equals(declared[i])) {
                return wanted[i].getInternalName().replace('/', '.');
            }
        }
        return null;
    }

    private static @Nullable String castThatFails(Method method, Object lambda) {
        Object[] arguments = Arrays.stream(method.getParameterTypes())
                .map(type -> type == Object.class ? new Misfit() : Array.get(Array.newInstance(type, 1), 0))
                .toArray();
        try {
            // Method.invoke will not do: from JDK 18 it reports the failed cast as an illegal argument of its own.
            MethodHandles.lookup().unreflect(method).bindTo(lambda).invokeWithArguments(arguments);
        } catch (Throwable e) {
            Matcher target = Pattern.compile(CAST_TARGET).matcher(String.valueOf(e));
            if (e instanceof ClassCastException && target.find()) {
                return target.group(1);
            }
        }
        return null;
    }

    private static void narrowByConstantPool(Class<?> type, List<Found> sites) {
        List<String[]> named = methodsNamedBy(type);
        if (named == null) {
            return;
        }
        sites.removeIf(found ->
                named.stream().noneMatch(method -> isBody(method, found.site().body(), type)));
        // The pool also names the calls that box and unbox, which another site may have for its body.
        if (!sites.stream().allMatch(NonSerializableLambdas::isConversion)) {
            sites.removeIf(NonSerializableLambdas::isConversion);
        }
        // Sites that differ only in the subclass through which they name a method behave the same.
        if (sites.stream().map(NonSerializableLambdas::behaviour).distinct().count() == 1) {
            sites.subList(1, sites.size()).clear();
        }
    }

    private static String behaviour(Found found) {
        Handle body = found.site().body();
        return body.getName() + body.getDesc() + found.site().instantiatedType();
    }

    private static boolean isConversion(Found found) {
        Handle body = found.site().body();
        boolean boxes = !body.getName().equals("valueOf") || body.getDesc().matches("\\(.\\)Ljava/lang/(?!String).*");
        boolean isSuper = !body.getName().equals("<init>") || body.getOwner().equals("java/lang/Object");
        return boxes && isSuper && (body.getOwner() + "." + body.getName()).matches(CONVERSION);
    }

    /** Matches a pool entry, which names the declaring class, to a site's body, which may name a subclass. */
    private static boolean isBody(String[] method, Handle body, Class<?> from) {
        if (!method[1].equals(body.getName()) || !method[2].equals(body.getDesc())) {
            return false;
        } else if (method[0].equals(body.getOwner()) || body.getName().equals("<init>")) {
            return method[0].equals(body.getOwner());
        }
        Class<?> owner = ClassHierarchy.resolve(from, body.getOwner());
        for (Class<?> supertype : owner == null ? List.<Class<?>>of() : ClassHierarchy.supertypes(owner)) {
            if (Type.getInternalName(supertype).equals(method[0])) {
                return true;
            } else if (!supertype.isInterface()
                    && ClassSummary.of(supertype).methods.containsKey(body.getName() + body.getDesc())) {
                break;
            }
        }
        return method[0].equals("java/lang/Object") && owner != null && owner.isInterface();
    }

    /** Returns the class, name and descriptor of each member in the constant pool, or null if the JVM denies access. */
    private static @Nullable List<String[]> methodsNamedBy(Class<?> type) {
        try {
            Method getPool = Class.class.getDeclaredMethod("getConstantPool");
            Method getSize = getPool.getReturnType().getMethod("getSize");
            if (!JdkAccess.tryOpen(getPool) || !JdkAccess.tryOpen(getSize)) {
                return null;
            }
            Method getMember = getPool.getReturnType().getMethod("getMemberRefInfoAt", int.class);
            Object pool = getPool.invoke(type);
            List<String[]> named = new ArrayList<>();
            for (int i = (Integer) getSize.invoke(pool) - 1; i > 0; i--) {
                try {
                    named.add((String[]) getMember.invoke(pool, i));
                } catch (InvocationTargetException e) {
                    // This entry is another kind of constant.
                }
            }
            return named;
        } catch (ReflectiveOperationException e) {
            return null;
        }
    }
}
