package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * A non-serializable lambda that a public JDK method creates from its arguments, as {@code Predicate.and} does. The
 * receiver recreates it by calling that method, which works on any JDK version and needs no private access.
 *
 * @param arguments the method's receiver, if there is one, then its parameters
 */
public record JdkLambda(Method factoryMethod, @Nullable Object[] arguments) {
    private record Recipe(Method factoryMethod, List<Field> arguments) {}

    private static final ClassCache<AtomicReference<@Nullable Optional<Recipe>>> RECIPES =
            ClassCache.of(type -> new AtomicReference<>());

    /** Returns how to recreate a lambda, or null if it cannot be read or no such method created it. */
    public static @Nullable JdkLambda of(Object lambda) throws IllegalAccessException {
        AtomicReference<@Nullable Optional<Recipe>> known = RECIPES.get(lambda.getClass());
        Optional<Recipe> recipe = known.get();
        if (recipe == null) {
            recipe = Optional.ofNullable(recipeOf(lambda));
            known.set(recipe);
        }
        if (recipe.isEmpty()) {
            return null;
        }
        List<@Nullable Object> arguments = new ArrayList<>();
        for (Field field : recipe.get().arguments()) {
            arguments.add(field.get(lambda));
        }
        return new JdkLambda(recipe.get().factoryMethod(), arguments.toArray());
    }

    public Object create() throws ReflectiveOperationException {
        return Modifier.isStatic(factoryMethod.getModifiers())
                ? factoryMethod.invoke(null, arguments)
                : factoryMethod.invoke(arguments[0], Arrays.copyOfRange(arguments, 1, arguments.length));
    }

    private static @Nullable Recipe recipeOf(Object lambda) {
        Field[] captures = NonSerializableLambdas.capturesOf(lambda.getClass());
        NonSerializableLambdas.Found found =
                Arrays.stream(captures).allMatch(JdkAccess::tryOpen) ? NonSerializableLambdas.identify(lambda) : null;
        if (found == null || found.enclosing().returned.stream().noneMatch(value -> value.lambda == found.site())) {
            return null;
        }
        MethodSummary enclosing = found.enclosing();
        List<Type> parameters = new ArrayList<>(enclosing.isStatic() ? List.of() : List.of(Type.getType(Object.class)));
        parameters.addAll(List.of(Type.getArgumentTypes(enclosing.descriptor)));
        List<Field> arguments = new ArrayList<>();
        int slot = 0;
        for (Type parameter : parameters) {
            int position = found.site().capturedSlots().indexOf(slot);
            if (position < 0) {
                return null;
            }
            arguments.add(captures[position]);
            slot += parameter.getSize();
        }
        Class<?> host = NonSerializableLambdas.hostOf(lambda.getClass());
        boolean callable =
                Modifier.isPublic(host.getModifiers()) && host.getModule().isExported(host.getPackageName());
        return Arrays.stream(host.getMethods())
                .filter(method -> callable
                        && method.getName().equals(enclosing.name)
                        && Type.getMethodDescriptor(method).equals(enclosing.descriptor))
                .findFirst()
                .map(method -> new Recipe(method, arguments))
                .orElse(null);
    }
}
