package dev.dopar.internal.closure;

import dev.dopar.internal.value.graph.Blob;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Everything that a job sends to its workers apart from its inputs, before it is encoded.
 *
 * @param task the user's task or call
 * @param merge the function with which workers merge results, or null
 * @param scopes the exports, innermost first
 * @param excluded the names of the static fields that are not to be sent, by class
 */
public record Closure(Object task, @Nullable Object merge, List<Bindings> scopes, Map<Class<?>, Set<String>> excluded) {
    /** One scope's exports. Only the cluster's scope has blobs, which were encoded at {@code put} and are retained. */
    public record Bindings(
            String scope,
            Map<String, @Nullable Object> values,
            @Nullable Map<String, Blob> blobs) {}

    public boolean excludes(Field field) {
        // A field of an enum is left out along with any of its constants.
        return StaticVariable.isOfEnum(field)
                ? Arrays.stream(StaticVariable.enumOf(field).getDeclaredFields())
                        .anyMatch(constant -> constant.isEnumConstant() && excludes(constant))
                : excluded.getOrDefault(field.getDeclaringClass(), Set.of()).contains(field.getName());
    }

    /** Releases the blobs of the cluster's exports. */
    public void release() {
        for (Bindings bindings : scopes) {
            if (bindings.blobs() != null) {
                bindings.blobs().values().forEach(Blob::release);
            }
        }
    }
}
