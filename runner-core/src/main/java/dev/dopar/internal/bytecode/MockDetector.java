package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Tells Mockito's mocks from real objects, so that they can be refused. Mockito instruments the mocked class in place,
 * so a mock has the real class, and a copy of it would run the real methods.
 */
public final class MockDetector {
    private static final ClassCache<Optional<Method>> TESTS = ClassCache.of(userClass -> {
        try {
            return Optional.of(Class.forName("org.mockito.internal.util.MockUtil", false, userClass.getClassLoader())
                    .getMethod("isMock", Object.class));
        } catch (ReflectiveOperationException | LinkageError e) {
            return Optional.empty();
        }
    });

    private static volatile @Nullable WeakReference<Method> test;

    private MockDetector() {}

    /** Looks for Mockito from a class of the user's, without starting it. Call this before encoding a job's values. */
    public static void detectMockito(Class<?> userClass) {
        Method isMock = TESTS.get(userClass).orElse(null);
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

    /** Returns whether a value is a mock or, for a class, whether this thread has mocked its static methods. */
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
