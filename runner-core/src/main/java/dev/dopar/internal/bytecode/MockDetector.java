package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Tells Mockito's mocks from real objects. It changes the mocked class in place, so a mock has the real class, and a
 * copy of it would run the real methods.
 */
public final class MockDetector {
    private static final ClassCache<Optional<Method>> TESTS = ClassCache.of(anchor -> {
        try {
            return Optional.of(Class.forName("org.mockito.internal.util.MockUtil", false, anchor.getClassLoader())
                    .getMethod("isMock", Object.class));
        } catch (ReflectiveOperationException | LinkageError e) {
            return Optional.empty();
        }
    });

    private static volatile @Nullable WeakReference<Method> test;

    private MockDetector() {}

    /** Call before a job's values are encoded, with a class of the user's. It does not start Mockito. */
    public static void lookFrom(Class<?> anchor) {
        Method isMock = TESTS.get(anchor).orElse(null);
        WeakReference<Method> known = test;
        if (isMock != null && (known == null || known.get() != isMock)) {
            for (Field field : isMock.getDeclaringClass().getDeclaredFields()) {
                if (Modifier.isStatic(field.getModifiers()) && ClassInitialization.isInitialized(field)) {
                    test = new WeakReference<>(isMock);
                }
            }
        }
    }

    public static boolean areInUse() {
        return test != null;
    }

    /** For a class, whether this thread has mocked its static methods. */
    public static boolean isMock(Object value) {
        WeakReference<Method> known = test;
        Method isMock = known == null ? null : known.get();
        try {
            return isMock != null && (Boolean) isMock.invoke(null, value);
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }
}
