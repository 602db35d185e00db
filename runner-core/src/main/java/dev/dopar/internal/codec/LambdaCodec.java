package dev.dopar.internal.codec;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.JdkLambda;
import dev.dopar.internal.code.LambdaForm;
import dev.dopar.internal.code.PlainLambdas;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.function.Function;

/** Copies a lambda or a proxy: what it runs, and what it has captured. */
final class LambdaCodec extends Codec {
    private final Builtin kind;

    LambdaCodec(Builtin kind) {
        this.kind = kind;
    }

    @Override
    public void encode(Encoder to, Object value) throws IllegalAccessException {
        if (kind == Builtin.PROXY) {
            writeParts(to, value, value.getClass().getInterfaces(), Proxy.getInvocationHandler(value));
            return;
        }
        LambdaForm form = kind == Builtin.LAMBDA ? LambdaForm.find(value) : null;
        JdkLambda made = kind == Builtin.JDK_LAMBDA ? JdkLambda.of(value) : null;
        if (form != null) {
            to.lambda(form);
            writeParts(to, value, LambdaForm.captured(value));
        } else if (made != null) {
            to.part(made.maker(), this, value, -1);
            writeParts(to, value, made.arguments());
        } else {
            throw Obstacles.ofLambda(value.getClass());
        }
    }

    @Override
    public Object decode(Decoder from, Class<?> type) throws ReflectiveOperationException {
        if (kind == Builtin.LAMBDA) {
            return from.lambda().create(readParts(from, Function.class));
        } else if (kind == Builtin.JDK_LAMBDA) {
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
    void describe(Content content, Object value) throws ReflectiveOperationException, IOException {
        if (kind == Builtin.LAMBDA && LambdaForm.find(value) == null) {
            content.add("", PlainLambdas.hostOf(value.getClass()));
            for (Object captured : LambdaForm.captured(value)) {
                content.add("", captured);
            }
        } else {
            super.describe(content, value);
        }
    }

    @Override
    public String nameOf(Object owner, int position, Object part) {
        return kind == Builtin.LAMBDA && LambdaForm.find(owner) != null ? Captures.name(owner, position) : "";
    }
}
