package dev.dopar.internal.value.codec;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassOrigin;
import org.jspecify.annotations.Nullable;

/** Sends Log4j's loggers by name. It uses reflection, since Log4j's classes belong to the program's class loader. */
public final class Log4jLoggers {
    private static final String VERSION_2 = "org.apache.logging.log4j.Logger";
    private static final String VERSION_1 = "org.apache.log4j.Category";

    private Log4jLoggers() {}

    /** Returns the Log4j logger type that this one extends, or null. A user's own wrapper is copied like any object. */
    static @Nullable Class<?> apiOf(Class<?> type) {
        if (ClassOrigin.isLogging(type)) {
            for (Class<?> supertype : ClassHierarchy.supertypes(type)) {
                if (supertype.getName().equals(VERSION_2) || supertype.getName().equals(VERSION_1)) {
                    return supertype;
                }
            }
        }
        return null;
    }

    static void write(Encoder to, Object logger) {
        Class<?> api = requireNonNull(apiOf(logger.getClass()));
        try {
            boolean isVersion2 = api.getName().equals(VERSION_2);
            Object factory = isVersion2 ? api.getMethod("getMessageFactory").invoke(logger) : null;
            to.out().writeVarInt(to.loaderOf(api), true);
            to.out().writeBoolean(isVersion2);
            to.out()
                    .writeBoolean(factory != null
                            && factory.getClass().getSimpleName().startsWith("StringFormatter"));
            to.out().writeString((String) api.getMethod("getName").invoke(logger));
        } catch (ReflectiveOperationException e) {
            throw UnsendableTypes.of(logger.getClass());
        }
    }

    static Object read(Decoder from) {
        int loader = from.in().readVarInt(true);
        boolean isVersion2 = from.in().readBoolean();
        String method = from.in().readBoolean() ? "getFormatterLogger" : "getLogger";
        String name = from.in().readString();
        Class<?> manager = Decoder.load(
                from.loaders(), loader, isVersion2 ? "org.apache.logging.log4j.LogManager" : "org.apache.log4j.Logger");
        try {
            return !isVersion2 && name.equals("root")
                    ? manager.getMethod("getRootLogger").invoke(null)
                    : manager.getMethod(method, String.class).invoke(null, name);
        } catch (ReflectiveOperationException e) {
            throw new UnsendableException("is a logger that cannot be made again", "Get it inside the task.", e);
        }
    }
}
