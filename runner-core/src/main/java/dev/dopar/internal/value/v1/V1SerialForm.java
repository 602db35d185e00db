package dev.dopar.internal.value.v1;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ReferencePlaceholder;
import dev.dopar.internal.value.codec.RenamingObjectOutputStream;
import dev.dopar.internal.value.codec.StoredNames;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One object as Java serialization wrote it in format version 1, with a placeholder for each object it refers to. */
record V1SerialForm(byte[] bytes, List<Object> parts) {
    static V1SerialForm of(Object value) throws IOException {
        List<Object> parts = new ArrayList<>();
        try (RenamingObjectOutputStream out = new RenamingObjectOutputStream() {
            private boolean pastRoot;

            {
                enableReplaceObject(true);
            }

            @Override
            protected @Nullable Object replaceObject(@Nullable Object part) {
                boolean inline = !pastRoot
                        || BuiltinType.isSimple(part)
                        || part instanceof StackTraceElement
                        || part instanceof StackTraceElement[];
                pastRoot = true;
                if (!inline) {
                    parts.add(part);
                }
                return inline ? part : new ReferencePlaceholder(value);
            }

            @Override
            protected String storedNameOf(Class<?> type) {
                return StoredNames.inVersion1(type);
            }

            @Override
            protected void annotateClass(Class<?> type) throws IOException {
                writeInt(ClassLoaderIds.SHARED);
            }
        }) {
            out.writeObject(value);
            return new V1SerialForm(out.toByteArray(), parts);
        }
    }
}
