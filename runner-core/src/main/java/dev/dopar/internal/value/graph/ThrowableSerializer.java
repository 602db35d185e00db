package dev.dopar.internal.value.graph;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.StaticFieldGuards;
import dev.dopar.internal.value.codec.UnsendableException;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Encodes an exception for another process, and never fails to. It sends the exception itself if it can, if need be
 * without the fields that cannot be sent. It always adds a plain description, in case the class cannot be rebuilt.
 */
public final class ThrowableSerializer {
    static final int MAX_BYTES = 16 << 20;
    private static final int MAX_DESCRIBED = 200;
    private static final int MAX_MESSAGE = 1 << 20;

    private ThrowableSerializer() {}

    public static byte[] encode(Throwable thrown, ClassLoaderIds loaders) {
        byte[] whole = serialize(thrown, loaders, false);
        return pack(thrown, whole.length > 0 ? whole : serialize(thrown, loaders, true), whole.length > 0);
    }

    /** Encodes only the description, which needs no class of the user's. */
    public static byte[] describe(Throwable thrown) {
        return pack(thrown, new byte[0], false);
    }

    public static Throwable decode(byte[] bytes, ClassLoaderIds loaders) {
        Input in = new Input(bytes);
        boolean whole = in.readBoolean();
        byte[] serialized = in.readBytes(in.readVarInt(true));
        Throwable described = requireNonNull(readDescription(in, new ArrayList<>()));
        try {
            if (serialized.length > 0
                    && new ValueReader(loaders).open(serialized).read() instanceof Throwable rebuilt) {
                String message = rebuilt.getMessage();
                if (Objects.equals(message, described.getMessage()) || (whole && message != null)) {
                    return rebuilt;
                }
            }
        } catch (RuntimeException e) {
            // The exception cannot be rebuilt, so its description stands in for it.
        }
        return described;
    }

    /** Returns whether an encoded exception or one of its causes has exactly this class. It runs no user code. */
    public static boolean isCausedBy(byte[] bytes, Class<? extends Throwable> type) {
        if (bytes.length == 0) {
            return false;
        }
        Input in = new Input(bytes);
        in.readBoolean();
        in.skip(in.readVarInt(true));
        Throwable cause = readDescription(in, new ArrayList<>());
        for (int depth = 0; cause != null && depth < MAX_DESCRIBED; depth++, cause = cause.getCause()) {
            if (className(cause).equals(type.getName())) {
                return true;
            }
        }
        return false;
    }

    /** Returns the name of the class that was thrown, even if it could not be rebuilt. */
    public static String className(Throwable thrown) {
        return thrown instanceof Described described
                ? described.className
                : thrown.getClass().getName();
    }

    private static byte[] serialize(Throwable thrown, ClassLoaderIds loaders, boolean lenient) {
        ValueWriter writer = new ValueWriter(loaders, MAX_BYTES);
        writer.graphs().lenient = lenient;
        try {
            writer.write(thrown);
            return writer.finish();
        } catch (UnsendableException e) {
            return new byte[0];
        }
    }

    private static byte[] pack(Throwable thrown, byte[] serialized, boolean whole) {
        Output out = new Output(256, -1);
        out.writeBoolean(whole);
        out.writeVarInt(serialized.length, true);
        out.writeBytes(serialized);
        writeDescription(out, thrown, new IdentityHashMap<>());
        return out.toBytes();
    }

    private static void writeDescription(Output out, @Nullable Throwable thrown, Map<Throwable, Integer> seen) {
        Integer known = seen.get(thrown);
        if (thrown == null || known != null || seen.size() >= MAX_DESCRIBED) {
            out.writeVarInt(known == null ? 0 : known + 2, true);
            return;
        }
        seen.put(thrown, seen.size());
        out.writeVarInt(1, true);
        out.writeString(className(thrown));
        out.writeString(message(thrown));
        StackTraceElement[] stack = thrown.getStackTrace();
        out.writeVarInt(stack.length, true);
        for (StackTraceElement frame : stack) {
            out.writeString(frame.getModuleName());
            out.writeString(frame.getClassName());
            out.writeString(frame.getMethodName());
            out.writeString(frame.getFileName());
            out.writeVarInt(frame.getLineNumber(), false);
        }
        writeDescription(out, thrown.getCause(), seen);
        Throwable[] suppressed = thrown.getSuppressed();
        out.writeVarInt(suppressed.length, true);
        for (Throwable other : suppressed) {
            writeDescription(out, other, seen);
        }
    }

    private static @Nullable String message(Throwable thrown) {
        try {
            String message = thrown.getMessage();
            if (message != null && thrown instanceof NullPointerException) {
                message = StaticFieldGuards.withoutGuards(message);
            }
            return message == null || message.length() <= MAX_MESSAGE ? message : message.substring(0, MAX_MESSAGE);
        } catch (RuntimeException e) {
            return "[getMessage() threw " + e.getClass().getName() + "]";
        }
    }

    private static @Nullable Throwable readDescription(Input in, List<Throwable> seen) {
        int tag = in.readVarInt(true);
        if (tag != 1) {
            return tag == 0 ? null : seen.get(tag - 2);
        }
        Throwable thrown = new Described(in.readString(), in.readString());
        seen.add(thrown);
        StackTraceElement[] stack = new StackTraceElement[in.readVarInt(true)];
        for (int i = 0; i < stack.length; i++) {
            stack[i] = new StackTraceElement(
                    null,
                    in.readString(),
                    null,
                    in.readString(),
                    in.readString(),
                    in.readString(),
                    in.readVarInt(false));
        }
        thrown.setStackTrace(stack);
        Throwable cause = readDescription(in, seen);
        if (cause != null && cause != thrown) {
            thrown.initCause(cause);
        }
        for (int i = in.readVarInt(true); i > 0; i--) {
            Throwable suppressed = readDescription(in, seen);
            if (suppressed != null) {
                thrown.addSuppressed(suppressed);
            }
        }
        return thrown;
    }

    /** Stands in for an exception that could not be rebuilt, and prints as that exception would. */
    private static final class Described extends RuntimeException {
        private static final long serialVersionUID = 1;

        private final String className;

        Described(String className, @Nullable String message) {
            super(message);
            this.className = className;
        }

        @Override
        @SuppressWarnings("OverrideThrowableToString")
        public String toString() {
            return getMessage() == null ? className : className + ": " + getMessage();
        }
    }
}
