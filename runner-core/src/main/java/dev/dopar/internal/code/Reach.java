package dev.dopar.internal.code;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * What a task can reach in the user's own code.
 *
 * @param statics the static fields that it reads or writes
 * @param shared those of them that the rest of the program uses too, and that are therefore no private cache
 * @param codeHash changes when the instructions of a reachable method do
 * @param mayUseFiles whether it calls a file or process API, or a library that might
 */
public record Reach(List<Field> statics, Set<Field> shared, long codeHash, boolean mayUseFiles) {
    private static final int CACHED_PER_TASK = 32;

    private static final ClassValue<Map<Set<Object>, Reach>> CACHE = new ClassValue<>() {
        @Override
        protected Map<Set<Object>, Reach> computeValue(Class<?> anchor) {
            return new ConcurrentHashMap<>();
        }
    };

    /** Analyses a static method that is called by reflection. */
    public static Reach of(Method method) {
        Class<?> owner = method.getDeclaringClass();
        LambdaForm call = new LambdaForm(
                owner,
                "",
                "",
                "",
                Opcodes.H_INVOKESTATIC,
                Type.getInternalName(owner),
                method.getName(),
                Type.getMethodDescriptor(method),
                "");
        return of(owner, Set.of(call));
    }

    /**
     * Analyses a task, or recalls the analysis.
     *
     * @param anchor a class that is the user's own
     * @param roots each {@link Class} and {@link LambdaForm} among the values that the task is given
     */
    public static Reach of(Class<?> anchor, Set<Object> roots) {
        Map<Set<Object>, Reach> cache = CACHE.get(anchor);
        Reach reach = cache.get(roots);
        if (reach == null) {
            reach = new ReachWalk(anchor).from(roots);
            if (cache.size() >= CACHED_PER_TASK) {
                cache.clear();
            }
            cache.put(new HashSet<>(roots), reach);
        }
        return reach;
    }
}
