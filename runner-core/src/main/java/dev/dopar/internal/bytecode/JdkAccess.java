package dev.dopar.internal.bytecode;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Member;
import org.jspecify.annotations.Nullable;

/**
 * Gives reflective access to the JDK's private members. In a user's program, dopar has only what the JVM's flags open.
 * In its own processes, the workers and the command, it opens packages to itself alone, so that tasks gain no access.
 */
public final class JdkAccess {
    /** The package that is exported to dopar on the command line of its own processes. */
    public static final String EXPORT = "java.base/jdk.internal.access";

    private static volatile boolean ownProcess;

    private JdkAccess() {}

    /** Marks this JVM as dopar's own, in which it may open JDK packages. Only dopar's main methods call this. */
    public static void claimProcess() {
        ownProcess = true;
    }

    /** Acts as {@link AccessibleObject#trySetAccessible}, but first opens the package in dopar's own processes. */
    public static <T extends AccessibleObject & Member> boolean tryOpen(T member) {
        Class<?> owner = member.getDeclaringClass();
        if (ownProcess && ClassOrigin.isJdk(owner)) {
            openToDopar(owner);
        }
        return member.trySetAccessible();
    }

    /** Sets a private static field of the JDK in one of dopar's own processes. Does nothing if the JDK lacks it. */
    public static void setStatic(Class<?> owner, String field, Class<?> type, @Nullable Object value) {
        try {
            lookupIn(owner).findStaticSetter(owner, field, type).invoke(value);
        } catch (Throwable e) {
            // The field keeps its value.
        }
    }

    /** Returns the value of a private static field of the JDK, or null if it is missing or inaccessible. */
    public static @Nullable Object getStatic(Class<?> owner, String field, Class<?> type) {
        try {
            return lookupIn(owner).findStaticGetter(owner, field, type).invoke();
        } catch (Throwable e) {
            return null;
        }
    }

    /** Sets the system class loader. Unlike {@code java.system.class.loader}, this keeps class-data sharing on. */
    public static void setSystemLoader(ClassLoader loader) {
        setStatic(ClassLoader.class, "scl", ClassLoader.class, loader);
    }

    private static MethodHandles.Lookup lookupIn(Class<?> owner) throws IllegalAccessException {
        if (ownProcess) {
            openToDopar(owner);
        }
        return MethodHandles.privateLookupIn(owner, MethodHandles.lookup());
    }

    /** Returns the JVM flag with which a user's program lets dopar read objects of this class. */
    public static String flagToOpen(Class<?> type) {
        return "--add-opens " + type.getModule().getName() + "/" + type.getPackageName() + "=ALL-UNNAMED";
    }

    private static void openToDopar(Class<?> type) {
        open(type.getModule(), type.getPackageName(), JdkAccess.class.getModule());
    }

    /** Opens a package as {@code --add-opens} would. This works only in dopar's own processes. */
    public static void open(Module owner, String packageName, Module to) {
        try {
            Object access = Class.forName("jdk.internal.access.SharedSecrets")
                    .getMethod("getJavaLangAccess")
                    .invoke(null);
            Class.forName("jdk.internal.access.JavaLangAccess")
                    .getMethod("addOpens", Module.class, String.class, Module.class)
                    .invoke(access, owner, packageName, to);
        } catch (ReflectiveOperationException e) {
            // The JVM was started without the export, so the package stays closed.
        }
    }
}
