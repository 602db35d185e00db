package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Decides whether a static field may be read. Reading it initializes its class, and an initializer that runs earlier
 * than it would in the plain loop, or in a program that never needed it, can change what the program does.
 */
public final class ClassInitialization {
    private static final List<String> PLAIN_PACKAGES =
            List.of("java/lang/", "java/util/", "java/math/", "java/time/", "java/text/", "org/slf4j/");
    private static final Set<String> NOT_PLAIN =
            Set.of("getProperty", "getInteger", "getLong", "getBoolean", "start", "load", "loadLibrary");

    private static final ClassCache<Boolean> HARMLESS = ClassCache.of(ClassInitialization::isHarmless);

    private static final ClassCache<AtomicBoolean> INITIALIZED = ClassCache.of(type -> new AtomicBoolean());

    private ClassInitialization() {}

    /** Returns whether the field's class is initialized, or its initializer only builds values from JDK classes. */
    public static boolean mayRead(Field field) {
        boolean readable = HARMLESS.get(field.getDeclaringClass());
        return readable || isInitialized(field);
    }

    public static boolean isInitialized(Field field) {
        AtomicBoolean initialized = INITIALIZED.get(field.getDeclaringClass());
        if (!initialized.get() && isInitializedInJvm(field)) {
            initialized.set(true);
        }
        return initialized.get();
    }

    private static boolean isHarmless(Class<?> type) {
        for (Class<?> owner = type; owner != null && !ClassOrigin.isJdk(owner); owner = owner.getSuperclass()) {
            String self = owner.getName().replace('.', '/');
            for (MethodSummary part : ClassSummary.of(owner).initializerParts) {
                List<MethodSummary.Member> used = new ArrayList<>(part.directCalls);
                used.addAll(part.virtualCalls);
                used.addAll(part.staticFields);
                for (MethodSummary.Member member : used) {
                    boolean isField = member.isField();
                    if (!(member.owner().equals(self) ? isField || owner.isEnum() : isPlain(member, isField))) {
                        return false;
                    }
                }
            }
        }
        return true;
    }

    private static boolean isPlain(MethodSummary.Member member, boolean isField) {
        for (String prefix : PLAIN_PACKAGES) {
            if (member.owner().startsWith(prefix)) {
                return !NOT_PLAIN.contains(member.name())
                        && !(isField && member.owner().equals("java/lang/System"));
            }
        }
        return false;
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
            Field unsafe = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
            unsafe.setAccessible(true);
            return !(Boolean) unsafe.getType()
                    .getMethod("shouldBeInitialized", Class.class)
                    .invoke(unsafe.get(null), owner);
        } catch (ReflectiveOperationException | RuntimeException e) {
            return true;
        }
    }
}
