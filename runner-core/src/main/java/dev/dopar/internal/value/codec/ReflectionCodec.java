package dev.dopar.internal.value.codec;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.GenericDeclaration;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.Arrays;

/** Copies a {@link Method}, {@link Constructor}, {@link Field} or generic {@link Type} by looking it up again. */
final class ReflectionCodec extends Codec {
    private static final String CONSTRUCTOR = "<init>";

    @Override
    @SuppressWarnings("deprecation") // canAccess answers another question
    public void encode(Encoder to, Object value) {
        if (value instanceof Member member) {
            to.out().writeByte('M');
            writeParts(
                    to,
                    value,
                    member.getDeclaringClass(),
                    value instanceof Constructor ? CONSTRUCTOR : member.getName(),
                    value instanceof Executable executable ? executable.getParameterTypes() : null,
                    value instanceof Method method ? method.getReturnType() : null,
                    ((AccessibleObject) value).isAccessible());
        } else if (value instanceof TypeVariable<?> variable) {
            to.out().writeByte('V');
            writeParts(to, value, variable.getGenericDeclaration(), variable.getName());
        } else if (value instanceof ParameterizedType type) {
            to.out().writeByte('P');
            writeParts(to, value, type.getRawType(), type.getOwnerType(), type.getActualTypeArguments());
        } else if (value instanceof WildcardType wildcard) {
            to.out().writeByte('W');
            writeParts(to, value, wildcard.getUpperBounds(), wildcard.getLowerBounds());
        } else {
            to.out().writeByte('A');
            writeParts(to, value, ((GenericArrayType) value).getGenericComponentType());
        }
    }

    @Override
    public Object decode(Decoder from, Class<?> type) throws ReflectiveOperationException {
        byte sort = from.in().readByte();
        Object[] parts = readParts(from, Type.class);
        return switch (sort) {
            case 'M' -> member(parts);
            case 'V' ->
                Arrays.stream(((GenericDeclaration) parts[0]).getTypeParameters())
                        .filter(variable -> variable.getName().equals(parts[1]))
                        .findFirst()
                        .orElseThrow();
            case 'P' -> new GenericTypes.Parameterized((Class<?>) parts[0], (Type) parts[1], (Type[]) parts[2]);
            case 'W' -> new GenericTypes.Wildcard((Type[]) parts[0], (Type[]) parts[1]);
            default -> new GenericTypes.ArrayOf((Type) parts[0]);
        };
    }

    private static AccessibleObject member(Object[] parts) throws ReflectiveOperationException {
        Class<?> owner = (Class<?>) parts[0];
        String name = (String) parts[1];
        Class<?>[] parameters = (Class<?>[]) parts[2];
        AccessibleObject member;
        if (parameters == null) {
            member = owner.getDeclaredField(name);
        } else if (name.equals(CONSTRUCTOR)) {
            member = owner.getDeclaredConstructor(parameters);
        } else {
            // A bridge method differs from its target only in its return type.
            member = Arrays.stream(owner.getDeclaredMethods())
                    .filter(method -> method.getName().equals(name)
                            && Arrays.equals(method.getParameterTypes(), parameters)
                            && method.getReturnType() == parts[3])
                    .findFirst()
                    .orElseThrow(() -> new NoSuchMethodException(owner.getName() + "." + name));
        }
        if ((Boolean) parts[4]) {
            member.trySetAccessible();
        }
        return member;
    }
}
