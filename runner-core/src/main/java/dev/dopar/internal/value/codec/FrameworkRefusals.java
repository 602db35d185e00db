package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.util.Text;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;

/** Explains why an object of Spring, Mockito or Groovy cannot be sent, and what to do in that framework instead. */
public final class FrameworkRefusals {
    private static final String BEANS =
            "Capture the plain values that the task needs, and call the bean on the results."
                    + " Or start a context on each worker with everywhere(...), and keep it in a static field.";
    private static final String MOCKS =
            "Use a small class that you write in its place, or create the mock inside the task.";

    private FrameworkRefusals() {}

    public static UnsendableException ofMock() {
        return new UnsendableException(
                "is a Mockito mock, whose stubs and recorded calls exist only in this process", MOCKS, null);
    }

    /** Returns why no object of this class can be sent, or null if no framework rule forbids it. */
    static @Nullable UnsendableException refusalOf(Class<?> type) {
        String name = type.getName();
        if (name.contains("$MockitoMock$")) {
            return ofMock();
        } else if (name.contains("SpringCGLIB$$") && !ClassOrigin.hasClassFile(type)) {
            return springProxy();
        } else if (name.startsWith("org.springframework.")
                && ClassHierarchy.isA(type, "org.springframework.beans.factory.BeanFactory")) {
            return new UnsendableException("is a Spring context, which is tied to this process", BEANS, null);
        } else if (ClassHierarchy.isGroovy(type) && !ClassOrigin.hasClassFile(type)) {
            return new UnsendableException(
                    "was compiled by Groovy in memory, where workers cannot read it",
                    "Compile the script with groovyc, and write the task as a class that implements Task.",
                    null);
        }
        return null;
    }

    /** Returns a refusal for a proxy or Groovy closure, whose internals would mean nothing to the user; else null. */
    static @Nullable UnsendableException explain(Object value) {
        Class<?> type = value.getClass();
        String handler = Proxy.isProxyClass(type)
                ? Proxy.getInvocationHandler(value).getClass().getName()
                : "";
        if (ClassHierarchy.isA(type, "org.springframework.aop.SpringProxy")) {
            return springProxy();
        } else if (handler.startsWith("org.codehaus.groovy.") || ClassHierarchy.isA(type, "groovy.lang.Closure")) {
            return new UnsendableException(
                    "is a Groovy closure, which brings the script or object around it, and that cannot be sent",
                    "Write the task as a class that implements Task, with what it needs in its fields, and compile it with groovyc.",
                    null);
        }
        return null;
    }

    /** Returns the value's type as the source names it, without the suffix of a generated subclass. */
    static String typeOf(Object value) {
        Class<?> type = value.getClass();
        Class<?> named = Proxy.isProxyClass(type) && type.getInterfaces().length > 0 ? type.getInterfaces()[0] : type;
        return Text.type(named).replaceFirst("\\$(\\$(EnhancerBy)?SpringCGLIB|MockitoMock)\\$.*", "");
    }

    private static UnsendableException springProxy() {
        return new UnsendableException(
                "is a Spring proxy, whose advice, such as transactions, runs only in this process", BEANS, null);
    }
}
