package dev.dopar.internal.code;

import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** Everything about a serializable lambda or method reference except the values that it captured. */
public record LambdaForm(
        Class<?> host,
        String interfaceName,
        String interfaceMethod,
        String interfaceDescriptor,
        int bodyKind,
        String bodyOwner,
        String bodyName,
        String bodyDescriptor,
        String instantiatedDescriptor) {

    private static final ClassValue<Site> SITES = new ClassValue<>() {
        @Override
        protected Site computeValue(Class<?> type) {
            return new Site(type);
        }
    };

    private static final ClassValue<Method> FACTORIES = new ClassValue<>() {
        @Override
        protected Method computeValue(Class<?> host) {
            try {
                Method factory = host.getDeclaredMethod("$deserializeLambda$", SerializedLambda.class);
                factory.setAccessible(true);
                return factory;
            } catch (NoSuchMethodException e) {
                throw new IllegalStateException(host.getName() + " holds no serializable lambda", e);
            }
        }
    };

    private static final ClassValue<Boolean> INITIALIZED = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> host) {
            try {
                return Class.forName(host.getName(), true, host.getClassLoader()) == host;
            } catch (ClassNotFoundException e) {
                return false;
            }
        }
    };

    /** Whether {@code type} is a lambda that {@link #of} can describe. */
    public static boolean describes(Class<?> type) {
        return type.isHidden() && Serializable.class.isAssignableFrom(type) && !ClassOrigin.isJdk(type);
    }

    public static LambdaForm of(Object lambda) {
        Site site = SITES.get(lambda.getClass());
        LambdaForm form = site.form;
        if (form == null) {
            SerializedLambda serial = site.describe(lambda);
            form = new LambdaForm(
                    hostOf(serial, lambda.getClass()),
                    serial.getFunctionalInterfaceClass(),
                    serial.getFunctionalInterfaceMethodName(),
                    serial.getFunctionalInterfaceMethodSignature(),
                    serial.getImplMethodKind(),
                    serial.getImplClass(),
                    serial.getImplMethodName(),
                    serial.getImplMethodSignature(),
                    serial.getInstantiatedMethodType());
            site.form = form;
        }
        return form;
    }

    public static @Nullable Object[] captured(Object lambda) {
        SerializedLambda serial = SITES.get(lambda.getClass()).describe(lambda);
        Object[] values = new Object[serial.getCapturedArgCount()];
        for (int i = 0; i < values.length; i++) {
            values[i] = serial.getCapturedArg(i);
        }
        return values;
    }

    public void initializeHost() {
        INITIALIZED.get(host);
    }

    public Object create(@Nullable Object[] captured) throws ReflectiveOperationException {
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

    // Written out because the generated ones cost tens of milliseconds to link at start-up.
    @Override
    public boolean equals(@Nullable Object other) {
        return this == other
                || (other instanceof LambdaForm that
                        && host == that.host
                        && bodyOwner.equals(that.bodyOwner)
                        && bodyName.equals(that.bodyName)
                        && bodyDescriptor.equals(that.bodyDescriptor));
    }

    @Override
    public int hashCode() {
        return host.hashCode() * 31 + bodyName.hashCode();
    }

    private static Class<?> hostOf(SerializedLambda serial, Class<?> lambda) {
        try {
            return Class.forName(serial.getCapturingClass().replace('/', '.'), false, lambda.getClassLoader());
        } catch (ClassNotFoundException e) {
            throw new IllegalStateException("Cannot find the class that holds " + lambda.getName(), e);
        }
    }

    private static final class Site {
        private final Method writeReplace;
        private volatile @Nullable LambdaForm form;

        Site(Class<?> type) {
            try {
                writeReplace = type.getDeclaredMethod("writeReplace");
            } catch (NoSuchMethodException e) {
                throw new IllegalStateException(type.getName() + " is not a serializable lambda", e);
            }
            writeReplace.setAccessible(true);
        }

        SerializedLambda describe(Object lambda) {
            try {
                return (SerializedLambda) writeReplace.invoke(lambda);
            } catch (ReflectiveOperationException e) {
                throw new IllegalStateException(
                        "Cannot read " + lambda.getClass().getName(), e);
            }
        }
    }
}
