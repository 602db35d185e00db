package dev.dopar.internal.value.codec;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.JdkLambda;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.bytecode.NonSerializableLambdas;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.function.Function;

/** Copies a lambda as its descriptor and captured values, or a dynamic proxy as its interfaces and handler. */
final class LambdaCodec extends Codec {
    private final BuiltinType kind;

    LambdaCodec(BuiltinType kind) {
        this.kind = kind;
    }

    @Override
    public void encode(Encoder to, Object value) throws IllegalAccessException {
        if (kind == BuiltinType.PROXY) {
            writeParts(to, value, value.getClass().getInterfaces(), Proxy.getInvocationHandler(value));
            return;
        }
        LambdaDescriptor descriptor = kind == BuiltinType.LAMBDA ? LambdaDescriptor.find(value) : null;
        JdkLambda made = kind == BuiltinType.JDK_LAMBDA ? JdkLambda.of(value) : null;
        if (descriptor != null) {
            to.lambda(descriptor);
            writeParts(to, value, LambdaDescriptor.captured(value));
        } else if (made != null) {
            to.part(made.factoryMethod(), this, value, -1);
            writeParts(to, value, made.arguments());
        } else {
            throw UnsendableTypes.ofLambda(value.getClass());
        }
    }

    @Override
    public Object decode(Decoder from, Class<?> type) throws ReflectiveOperationException {
        if (kind == BuiltinType.LAMBDA) {
            return from.lambda().create(readParts(from, Function.class));
        } else if (kind == BuiltinType.JDK_LAMBDA) {
            return new JdkLambda((Method) requireNonNull(from.part()), readParts(from, Function.class)).create();
        }
        Object[] parts = readParts(from, Proxy.class);
        Class<?>[] interfaces = (Class<?>[]) parts[0];
        ClassLoader loader = parts[1].getClass().getClassLoader();
        for (Class<?> implemented : interfaces) {
            loader = implemented.getClassLoader() == null ? loader : implemented.getClassLoader();
        }
        return Proxy.newProxyInstance(loader, interfaces, (InvocationHandler) parts[1]);
    }

    @Override
    void describe(ObjectContent content, Object value) throws ReflectiveOperationException, IOException {
        if (kind == BuiltinType.LAMBDA && LambdaDescriptor.find(value) == null) {
            content.add("", NonSerializableLambdas.hostOf(value.getClass()));
            for (Object captured : LambdaDescriptor.captured(value)) {
                content.add("", captured);
            }
        } else {
            super.describe(content, value);
        }
    }

    @Override
    public String nameOf(Object owner, int position, Object part) {
        return kind == BuiltinType.LAMBDA && LambdaDescriptor.find(owner) != null
                ? CapturedVariables.name(owner, position)
                : "";
    }
}
