package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Tells whether a static field may be read. Reading it initializes its class, and an initializer that runs earlier
 * than it would in the plain loop, or in a program that never needed it, can change what the program does.
 */
public final class ClassInitialization {
    private static final ClassCache<AtomicBoolean> INITIALIZED = ClassCache.of(type -> new AtomicBoolean());

    private ClassInitialization() {}

    public static boolean isInitialized(Field field) {
        AtomicBoolean initialized = INITIALIZED.get(field.getDeclaringClass());
        if (!initialized.get() && isInitializedInJvm(field)) {
            initialized.set(true);
        }
        return initialized.get();
    }

    /** Returns whether a class is known to be initialized. From JDK 22 on, under plain {@code java}, only a static field of it can tell. */
    public static boolean isInitialized(Class<?> type) {
        for (Field field : type.getDeclaredFields()) {
            if (Modifier.isStatic(field.getModifiers())) {
                return isInitialized(field);
            }
        }
        try {
            return Runtime.version().feature() < 22
                    ? isInitializedByUnsafe(type)
                    : FinalFields.canBeSet() && FinalFields.isInitialized(type);
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }

    /** Returns whether the field's class is initialized. The JDK has no API for this; if both tricks fail, true. */
    private static boolean isInitializedInJvm(Field field) {
        Class<?> owner = field.getDeclaringClass();
        try {
            if (Runtime.version().feature() >= 22) {
                VarHandle handle = MethodHandles.privateLookupIn(owner, MethodHandles.lookup())
                        .unreflectVarHandle(field);
                return !handle.getClass().getSimpleName().startsWith("LazyInitializing");
            }
            return isInitializedByUnsafe(owner);
        } catch (ReflectiveOperationException | RuntimeException e) {
            return true;
        }
    }

    private static boolean isInitializedByUnsafe(Class<?> type) throws ReflectiveOperationException {
        Field unsafe = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
        unsafe.setAccessible(true);
        return !(Boolean)
                unsafe.getType().getMethod("shouldBeInitialized", Class.class).invoke(unsafe.get(null), type);
    }
}
