package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.JdkAccess;
import dev.dopar.internal.bytecode.ModuleAccessMessages;
import dev.dopar.internal.bytecode.NonSerializableLambdas;
import dev.dopar.internal.util.ProcFs;
import dev.dopar.internal.util.Text;
import java.io.FileDescriptor;
import java.lang.reflect.Field;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Recognises objects that cannot leave their process, such as threads and connections, and words the refusals. */
public final class UnsendableTypes {
    private static final List<Class<?>> PROCESS_BOUND = List.of(
            AutoCloseable.class,
            Thread.class,
            Executor.class,
            ClassLoader.class,
            Process.class,
            ProcessHandle.class,
            Future.class,
            CountDownLatch.class,
            FileDescriptor.class);

    private static final String SEND_DATA = "Send plain data in its place, such as a path or a URL, and open it in the"
            + " task, or once on each worker with everywhere(...).";

    private static final long LOWEST_ADDRESS = 1 << 16;

    private UnsendableTypes() {}

    /** Returns the reason why instances of a class that no codec can copy cannot be sent. */
    static UnsendableException of(Class<?> type) {
        return reasonFor(type).about("This " + Text.type(type));
    }

    private static UnsendableException reasonFor(Class<?> type) {
        UnsendableException ofFramework = FrameworkRefusals.refusalOf(type);
        if (ofFramework != null) {
            return ofFramework;
        } else if (isClusterOrJob(type)) {
            return new UnsendableException(
                    "belongs to the program: a task cannot use a cluster",
                    "Make nested loops one job with Stream.flatMap, or start the next job from the combiner.",
                    null);
        } else if (isConnection(type)) {
            return new UnsendableException("is a database connection, which is tied to this process", SEND_DATA, null);
        }
        for (Class<?> tied : PROCESS_BOUND) {
            if (tied.isAssignableFrom(type)) {
                return new UnsendableException("is tied to this process", SEND_DATA, null);
            }
        }
        if (RandomGenerator.class.isAssignableFrom(type)) {
            return UnsendableException.unreadable(
                    "has state that the JDK gives no way to read",
                    "Use TaskContext.current().random(), with seed(...) on the job.");
        }
        return UnsendableException.unreadable(
                type.isHidden() ? "was generated at run time" : "has state that the JDK gives no way to read",
                "Create it inside the task, or build it wholly in the initializer of a static final field, which each"
                        + " worker runs for itself.");
    }

    static boolean isClusterOrJob(Class<?> type) {
        return type.getName().equals("dev.dopar.Cluster") || type.getName().equals("dev.dopar.Job");
    }

    /** Checks by name, since a runtime image may lack java.sql. */
    static boolean isConnection(Class<?> type) {
        return ClassHierarchy.isA(type, "java.sql.Connection");
    }

    /** Returns the refusal for a non-serializable lambda that cannot be read, or cannot be told from others. */
    static UnsendableException ofLambda(Class<?> type) {
        Class<?> host = NonSerializableLambdas.hostOf(type);
        String name = type.getInterfaces()[0].getSimpleName();
        boolean byJdk = ClassOrigin.isJdk(host);
        String flags = NonSerializableLambdas.FLAGS + (byJdk ? " " + JdkAccess.flagToOpen(host) : "");
        String reason = byJdk
                ? "is a " + name + " made by " + Text.type(host) + ", which this JVM does not let dopar read"
                : "is one of several " + name + " lambdas in " + Text.type(host)
                        + ", and this JVM does not let dopar see which";
        UnsendableException problem = NonSerializableLambdas.canBeRead(type)
                ? UnsendableException.unreadable(
                        "is a " + name + " made by " + Text.type(host) + " in a way that cannot be repeated",
                        "Create it inside the task.")
                : UnsendableException.unreadableWithout(flags, reason);
        return problem.about("This lambda").writtenIn(host, type.getInterfaces()[0].getName());
    }

    /** Returns a refusal if the class or a superclass is in a package that is not open to dopar, or else null. */
    static @Nullable UnsendableException ofClosed(Class<?> type) {
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            if (!ModuleAccessMessages.isOpen(owner)) {
                return new UnsendableException(
                        ModuleAccessMessages.whyClosed(owner), ModuleAccessMessages.howToOpen(owner), null);
            }
        }
        return null;
    }

    /** Returns the refusal for a JDK object that can be read only with a JVM flag. */
    static UnsendableException closed(Class<?> type, String what) {
        return UnsendableException.unreadableWithout(
                        JdkAccess.flagToOpen(type), "has " + what + " that this JVM does not let dopar read")
                .about("This " + Text.type(type));
    }

    static boolean looksLikeAddress(long value) {
        return value >= LOWEST_ADDRESS && value >>> 48 == 0 && (value & 7) == 0;
    }

    /** Throws for the value of a field that native code uses, unless it is known to lie outside mapped memory. */
    static void refuseIfPointer(Class<?> type, Field field, long value) {
        if (ProcFs.isUnmapped(value)) {
            return;
        }
        throw new UnsendableException(
                        "holds a native pointer in `" + field.getName() + "`, which is tied to this process",
                        SEND_DATA,
                        null)
                .about("This " + Text.type(type));
    }
}
