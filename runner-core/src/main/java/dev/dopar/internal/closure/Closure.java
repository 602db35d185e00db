package dev.dopar.internal.closure;

import dev.dopar.internal.value.graph.Blob;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a job is given to send.
 *
 * @param task the user's task or call
 * @param scopes the exports, innermost first
 * @param excluded static fields to leave, by class
 */
public record Closure(Object task, @Nullable Object merge, List<Bindings> scopes, Map<Class<?>, Set<String>> excluded) {
    /** One scope's values. The cluster's were encoded when they were put, and come with their blobs, retained. */
    public record Bindings(
            String scope,
            Map<String, @Nullable Object> values,
            @Nullable Map<String, Blob> blobs) {}

    boolean excludes(Field field) {
        return excluded.getOrDefault(field.getDeclaringClass(), Set.of()).contains(field.getName());
    }

    /** Gives up the cluster's blobs. */
    public void release() {
        for (Bindings bindings : scopes) {
            if (bindings.blobs() != null) {
                bindings.blobs().values().forEach(Blob::release);
            }
        }
    }
}
