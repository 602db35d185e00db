package dev.dopar.internal.bytecode;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Member;
import org.jspecify.annotations.Nullable;

/**
 * Reflection into the JDK. In a user's program dopar has only what that program's flags open. A worker and the command
 * are dopar's own processes, and there it opens what it needs to itself alone, so that tasks gain no access.
 */
public final class JdkAccess {
    /** What dopar's own processes are started with. */
    public static final String EXPORT = "java.base/jdk.internal.access";

    private static volatile boolean ownProcess;

    private JdkAccess() {}

    /** Call from a main method of dopar's. */
    public static void claimProcess() {
        ownProcess = true;
    }

    /** Like {@link AccessibleObject#trySetAccessible}. */
    public static <T extends AccessibleObject & Member> boolean tryOpen(T member) {
        Class<?> owner = member.getDeclaringClass();
        if (ownProcess && ClassOrigin.isJdk(owner)) {
            openToDopar(owner);
        }
        return member.trySetAccessible();
    }

    /** Sets a private static field of the JDK's in one of dopar's own processes. A JDK that lacks it is left as it is. */
    public static void setStatic(Class<?> owner, String field, Class<?> type, @Nullable Object value) {
        try {
            lookupIn(owner).findStaticSetter(owner, field, type).invoke(value);
        } catch (Throwable e) {
            // What the field caches stays as it was.
        }
    }

    /** Null if this JDK has no such field. */
    public static @Nullable Object getStatic(Class<?> owner, String field, Class<?> type) {
        try {
            return lookupIn(owner).findStaticGetter(owner, field, type).invoke();
        } catch (Throwable e) {
            return null;
        }
    }

    /** Unlike {@code java.system.class.loader}, this keeps the class-data archive in use. */
    public static void setSystemLoader(ClassLoader loader) {
        setStatic(ClassLoader.class, "scl", ClassLoader.class, loader);
    }

    private static MethodHandles.Lookup lookupIn(Class<?> owner) throws IllegalAccessException {
        if (ownProcess) {
            openToDopar(owner);
        }
        return MethodHandles.privateLookupIn(owner, MethodHandles.lookup());
    }

    /** The flag with which a user's program lets dopar read objects of this class. */
    public static String flagToOpen(Class<?> type) {
        return "--add-opens " + type.getModule().getName() + "/" + type.getPackageName() + "=ALL-UNNAMED";
    }

    private static void openToDopar(Class<?> type) {
        open(type.getModule(), type.getPackageName(), JdkAccess.class.getModule());
    }

    /** In one of dopar's own processes, as {@code --add-opens} would. */
    public static void open(Module owner, String packageName, Module to) {
        try {
            Object access = Class.forName("jdk.internal.access.SharedSecrets")
                    .getMethod("getJavaLangAccess")
                    .invoke(null);
            Class.forName("jdk.internal.access.JavaLangAccess")
                    .getMethod("addOpens", Module.class, String.class, Module.class)
                    .invoke(access, owner, packageName, to);
        } catch (ReflectiveOperationException e) {
            // Started without the export, so the package stays closed.
        }
    }
}
