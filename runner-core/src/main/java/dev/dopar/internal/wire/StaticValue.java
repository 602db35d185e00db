package dev.dopar.internal.wire;

import dev.dopar.internal.code.Reach;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.text.Text;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * The value that a static field has on the coordinator. While the value stays the same, so does the blob.
 *
 * @param shared as in {@link Reach#shared()}
 */
public record StaticValue(int loader, String owner, String field, boolean shared, Blob value) {
    /** As the source names it. jshell's variables lie in classes that the user never sees. */
    public static String nameOf(Field field) {
        Class<?> owner = field.getDeclaringClass();
        return owner.getName().startsWith("REPL.") && owner.getEnclosingClass() == null
                ? field.getName()
                : Text.type(owner).replaceAll("^\\$JShell\\$\\w+\\$", "").replace('$', '.') + "." + field.getName();
    }

    /** An enum constant travels by name, so what stands for its static field is the state of these. */
    public static List<Field> mutableFieldsOf(Enum<?> constant) {
        List<Field> mutable = new ArrayList<>();
        for (Field field : constant.getDeclaringClass().getDeclaredFields()) {
            int modifiers = field.getModifiers();
            boolean container =
                    Collection.class.isAssignableFrom(field.getType()) || Map.class.isAssignableFrom(field.getType());
            if ((modifiers & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
                    && (container || !Modifier.isFinal(modifiers))
                    && field.trySetAccessible()) {
                mutable.add(field);
            }
        }
        return mutable;
    }
}
