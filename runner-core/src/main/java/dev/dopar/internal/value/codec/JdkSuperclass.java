package dev.dopar.internal.value.codec;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.JdkAccess;
import dev.dopar.internal.util.ClassCache;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The non-serializable JDK classes that libraries hold or extend, and whose state dopar can still read. An object is
 * rebuilt by running the JDK class's constructor, and no constructor of a subclass.
 */
enum JdkSuperclass {
    THREAD_LOCAL(ThreadLocal.class),
    INHERITABLE_THREAD_LOCAL(InheritableThreadLocal.class),
    SUPPLIED_THREAD_LOCAL(ThreadLocal.withInitial(Object::new).getClass()),
    WEAK_REFERENCE(WeakReference.class),
    SOFT_REFERENCE(SoftReference.class),
    REFERENCE_QUEUE(ReferenceQueue.class),
    CLASS_VALUE(ClassValue.class);

    private static final ClassCache<Constructor<?>> CONSTRUCTORS = ClassCache.of(type -> {
        JdkSuperclass base = requireNonNull(of(type));
        try {
            // This is how serialization runs a superclass's constructor. It is in the module jdk.unsupported.
            Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
            return (Constructor<?>) factory.getMethod("newConstructorForSerialization", Class.class, Constructor.class)
                    .invoke(
                            factory.getMethod("getReflectionFactory").invoke(null),
                            type,
                            base.isReference()
                                    ? base.jdkClass.getConstructor(Object.class)
                                    : base.jdkClass.getDeclaredConstructor());
        } catch (ReflectiveOperationException e) {
            throw UnsendableException.failed("rebuilt", e);
        }
    });

    private final Class<?> jdkClass;

    JdkSuperclass(Class<?> jdkClass) {
        this.jdkClass = jdkClass;
    }

    static @Nullable JdkSuperclass of(Class<?> type) {
        Class<?> nearest = type;
        while (!ClassOrigin.isJdk(nearest)) {
            nearest = nearest.getSuperclass();
        }
        for (JdkSuperclass base : values()) {
            if (base.jdkClass == nearest) {
                return base;
            }
        }
        return null;
    }

    boolean isThreadLocal() {
        return ThreadLocal.class.isAssignableFrom(jdkClass);
    }

    /** Returns the argument to rebuild the value with, such as a reference's referent, or null if there is none. */
    @Nullable
    Object argumentOf(Object value) throws ReflectiveOperationException {
        if (this != SUPPLIED_THREAD_LOCAL) {
            return isReference() ? ((Reference<?>) value).get() : null;
        }
        Field supplier = jdkClass.getDeclaredField("supplier");
        if (!JdkAccess.tryOpen(supplier)) {
            throw UnsendableTypes.closed(ThreadLocal.class, "a supplier");
        }
        return supplier.get(value);
    }

    Object create(Class<?> type, @Nullable Object argument) throws ReflectiveOperationException {
        if (this == SUPPLIED_THREAD_LOCAL) {
            return ThreadLocal.withInitial((Supplier<?>) requireNonNull(argument));
        }
        return isReference()
                ? CONSTRUCTORS.get(type).newInstance(argument)
                : CONSTRUCTORS.get(type).newInstance();
    }

    private boolean isReference() {
        return Reference.class.isAssignableFrom(jdkClass);
    }
}
