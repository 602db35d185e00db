package dev.dopar.internal.bytecode;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.util.ClassCache;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Identifies a lambda or method reference, without its captured values, so that another process can recreate it.
 *
 * @param host the class in whose code it was written
 * @param siteDescriptor the descriptor of its {@link LambdaCallSite} if it is not serializable, or else ""
 */
public record LambdaDescriptor(
        Class<?> host,
        String interfaceName,
        String interfaceMethod,
        String interfaceDescriptor,
        int bodyKind,
        String bodyOwner,
        String bodyName,
        String bodyDescriptor,
        String instantiatedDescriptor,
        String siteDescriptor) {

    private static final ClassCache<LambdaClass> SITES = ClassCache.of(LambdaClass::new);

    private static final ClassCache<Method> FACTORIES = ClassCache.of(host -> {
        try {
            Method factory = host.getDeclaredMethod("$deserializeLambda$", SerializedLambda.class);
            factory.setAccessible(true);
            return factory;
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException(host.getName() + " holds no serializable lambda", e);
        }
    });

    /** Returns whether {@code type} is a lambda that was written outside the JDK. */
    public static boolean isNonJdkLambda(Class<?> type) {
        return NonSerializableLambdas.isLambda(type) && !ClassOrigin.isJdk(type);
    }

    /** Returns the descriptor of a reference to a static method. */
    public static LambdaDescriptor calling(Method method) {
        Class<?> owner = method.getDeclaringClass();
        String descriptor = Type.getMethodDescriptor(method);
        return new LambdaDescriptor(
                owner,
                "",
                "",
                "",
                Opcodes.H_INVOKESTATIC,
                Type.getInternalName(owner),
                method.getName(),
                descriptor,
                "",
                "");
    }

    /** Returns the descriptor of a lambda that is serializable, or that {@link #find} has found. */
    public static LambdaDescriptor of(Object lambda) {
        return requireNonNull(find(lambda));
    }

    /** Returns a lambda's descriptor, or null if it is not serializable and cannot be told from others in its host. */
    public static @Nullable LambdaDescriptor find(Object lambda) {
        LambdaClass site = SITES.get(lambda.getClass());
        if (site.lambdaDescriptor == null && !site.unknown) {
            LambdaDescriptor descriptor = site.identify(lambda);
            site.lambdaDescriptor = descriptor;
            site.unknown = descriptor == null;
        }
        return site.lambdaDescriptor;
    }

    public static @Nullable Object[] captured(Object lambda) {
        find(lambda);
        return SITES.get(lambda.getClass()).captured(lambda);
    }

    public boolean isNonSerializable() {
        return !siteDescriptor.isEmpty();
    }

    public Object create(@Nullable Object[] captured) throws ReflectiveOperationException {
        if (isNonSerializable()) {
            Object lambda = LambdaLinker.create(this, captured);
            SITES.get(lambda.getClass()).lambdaDescriptor = this;
            return lambda;
        }
        SerializedLambda serial = new SerializedLambda(
                host,
                interfaceName,
                interfaceMethod,
                interfaceDescriptor,
                bodyKind,
                bodyOwner,
                bodyName,
                bodyDescriptor,
                instantiatedDescriptor,
                captured);
        return FACTORIES.get(host).invoke(null, serial);
    }

    // These are written out because a record's generated methods take tens of milliseconds to link at start-up.
    @Override
    public boolean equals(@Nullable Object other) {
        return this == other
                || (other instanceof LambdaDescriptor that
                        && host == that.host
                        && bodyOwner.equals(that.bodyOwner)
                        && bodyName.equals(that.bodyName)
                        && bodyDescriptor.equals(that.bodyDescriptor)
                        && instantiatedDescriptor.equals(that.instantiatedDescriptor)
                        && siteDescriptor.equals(that.siteDescriptor));
    }

    @Override
    public int hashCode() {
        return host.hashCode() * 31 + bodyName.hashCode();
    }

    /** What is known about the hidden class of one lambda. */
    private static final class LambdaClass {
        private final @Nullable Method writeReplace;
        private final Field[] captures;
        private volatile @Nullable LambdaDescriptor lambdaDescriptor;
        private volatile boolean unknown;

        LambdaClass(Class<?> type) {
            try {
                writeReplace =
                        Serializable.class.isAssignableFrom(type) ? type.getDeclaredMethod("writeReplace") : null;
            } catch (NoSuchMethodException e) {
                throw new IllegalStateException(type.getName() + " is not a serializable lambda", e);
            }
            captures = writeReplace == null ? NonSerializableLambdas.capturesOf(type) : new Field[0];
            AccessibleObject.setAccessible(writeReplace == null ? captures : new Method[] {writeReplace}, true);
        }

        @Nullable
        LambdaDescriptor identify(Object lambda) {
            Class<?> host = NonSerializableLambdas.hostOf(lambda.getClass());
            if (writeReplace == null) {
                NonSerializableLambdas.Found found = NonSerializableLambdas.identify(lambda);
                return found == null ? null : found.site().toDescriptor(host);
            }
            SerializedLambda serial = describe(writeReplace, lambda);
            return new LambdaDescriptor(
                    host,
                    serial.getFunctionalInterfaceClass(),
                    serial.getFunctionalInterfaceMethodName(),
                    serial.getFunctionalInterfaceMethodSignature(),
                    serial.getImplMethodKind(),
                    serial.getImplClass(),
                    serial.getImplMethodName(),
                    serial.getImplMethodSignature(),
                    serial.getInstantiatedMethodType(),
                    "");
        }

        @Nullable
        Object[] captured(Object lambda) {
            SerializedLambda serial = writeReplace == null ? null : describe(writeReplace, lambda);
            Object[] values = new Object[serial == null ? captures.length : serial.getCapturedArgCount()];
            try {
                for (int i = 0; i < values.length; i++) {
                    values[i] = serial == null ? captures[i].get(lambda) : serial.getCapturedArg(i);
                }
            } catch (IllegalAccessException e) {
                throw new IllegalStateException(
                        "Cannot read " + lambda.getClass().getName(), e);
            }
            LambdaDescriptor known = lambdaDescriptor;
            for (int i = 0; known != null && i < values.length; i++) {
                Object value = values[i];
                if (value != null
                        && isNonJdkLambda(value.getClass())
                        && SITES.get(value.getClass()).lambdaDescriptor == null) {
                    LambdaCallSite maker = NonSerializableLambdas.siteOfCapturedLambda(known, i, value.getClass());
                    if (maker != null) {
                        SITES.get(value.getClass()).lambdaDescriptor = maker.toDescriptor(known.host());
                    }
                }
            }
            return values;
        }

        private static SerializedLambda describe(Method writeReplace, Object lambda) {
            try {
                return (SerializedLambda) writeReplace.invoke(lambda);
            } catch (ReflectiveOperationException e) {
                throw new IllegalStateException(
                        "Cannot read " + lambda.getClass().getName(), e);
            }
        }
    }
}
