package dev.dopar.internal.code;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Member;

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

    /** The flag with which a user's program lets dopar read objects of this class. */
    public static String flagToOpen(Class<?> type) {
        return "--add-opens " + type.getModule().getName() + "/" + type.getPackageName() + "=ALL-UNNAMED";
    }

    private static void openToDopar(Class<?> type) {
        try {
            Object access = Class.forName("jdk.internal.access.SharedSecrets")
                    .getMethod("getJavaLangAccess")
                    .invoke(null);
            Class.forName("jdk.internal.access.JavaLangAccess")
                    .getMethod("addOpens", Module.class, String.class, Module.class)
                    .invoke(access, type.getModule(), type.getPackageName(), JdkAccess.class.getModule());
        } catch (ReflectiveOperationException e) {
            // Started without the export, so the package stays closed.
        }
    }
}
