package dev.dopar.internal.version1;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Builtin;
import dev.dopar.internal.codec.Hole;
import dev.dopar.internal.codec.RenamingObjectOutputStream;
import dev.dopar.internal.codec.StoredNames;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One object as Java serialization wrote it for version 1, with a hole for each object that it refers to. */
record SerialForm(byte[] bytes, List<Object> parts) {
    static SerialForm of(Object value) throws IOException {
        List<Object> parts = new ArrayList<>();
        try (RenamingObjectOutputStream out = new RenamingObjectOutputStream() {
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
            protected String storedNameOf(Class<?> type) {
                return StoredNames.inVersion1(type);
            }

            @Override
            protected void annotateClass(Class<?> type) throws IOException {
                writeInt(Loaders.SHARED);
            }
        }) {
            out.writeObject(value);
            return new SerialForm(out.toByteArray(), parts);
        }
    }
}
