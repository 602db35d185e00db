package dev.dopar.internal.version1;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Builtin;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One object as Java serialization wrote it for version 1, with a hole for each object that it refers to. */
record SerialForm(byte[] bytes, List<Object> parts) {
    /** The name that {@link Hole} had, which is in the bytes that were hashed. */
    private static final String HOLE = "dev.dopar.internal.serial.ShallowForm$Hole";

    private static final class Hole implements Serializable {
        private static final long serialVersionUID = 1;

        @SuppressWarnings("UnusedVariable")
        private final Object owner;

        Hole(Object owner) {
            this.owner = owner;
        }
    }

    static SerialForm of(Object value) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        List<Object> parts = new ArrayList<>();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes) {
            private boolean pastRoot;

            {
                enableReplaceObject(true);
            }

            @Override
            protected @Nullable Object replaceObject(@Nullable Object part) {
                boolean inline = !pastRoot
                        || Builtin.isSimple(part)
                        || part instanceof StackTraceElement
                        || part instanceof StackTraceElement[];
                pastRoot = true;
                if (!inline) {
                    parts.add(part);
                }
                return inline ? part : new Hole(value);
            }

            @Override
            protected void annotateClass(Class<?> type) throws IOException {
                writeInt(Loaders.SHARED);
            }
        }) {
            out.writeObject(value);
        }
        String renamed =
                bytes.toString(StandardCharsets.ISO_8859_1).replace(counted(Hole.class.getName()), counted(HOLE));
        return new SerialForm(renamed.getBytes(StandardCharsets.ISO_8859_1), parts);
    }

    private static String counted(String name) {
        return "\0" + (char) name.length() + name;
    }
}
