package dev.dopar.internal.bytecode;

import java.lang.reflect.Proxy;

/** Checks whether a named module opens a class's package to dopar, and words the error and its fix if it does not. */
public final class ModuleAccessMessages {
    private static final Module OURS = ModuleAccessMessages.class.getModule();

    private ModuleAccessMessages() {}

    /** Returns whether dopar may read the class. This is true for JDK classes, which have rules of their own. */
    public static boolean isOpen(Class<?> type) {
        Module module = type.getModule();
        return !module.isNamed()
                || module.isOpen(type.getPackageName(), OURS)
                || ClassOrigin.isJdk(type)
                || Proxy.isProxyClass(type);
    }

    /** Returns the reason, worded to follow the name of a value. */
    public static String whyClosed(Class<?> type) {
        return "belongs to the package " + type.getPackageName() + ", which the module "
                + type.getModule().getName() + " does not open to dopar";
    }

    public static String howToOpen(Class<?> type) {
        String name = type.getPackageName();
        return "Add `opens " + name + (OURS.isNamed() ? " to " + OURS.getName() : "")
                + ";` to its module-info.java, or start java with --add-opens "
                + type.getModule().getName() + "/" + name + "=" + (OURS.isNamed() ? OURS.getName() : "ALL-UNNAMED")
                + ".";
    }
}
