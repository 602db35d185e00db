package dev.dopar.internal.bytecode;

import java.lang.invoke.LambdaMetafactory;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;

/**
 * An {@code invokedynamic} instruction that creates a lambda or a method reference.
 *
 * @param method the name of the functional interface's method
 * @param descriptor the instruction's descriptor, which takes the captured values and returns the interface
 * @param arguments what {@link LambdaMetafactory} is given, as ASM reads it
 * @param capturedSlots for each captured value, the slot of the enclosing method's parameter that it is, or -1
 * @param knownCaptures by position, the captured values that are known for sure to be a particular lambda or parameter
 */
record LambdaCallSite(
        String method,
        String descriptor,
        Object[] arguments,
        List<Integer> capturedSlots,
        Map<Integer, OperandOrigin> knownCaptures) {
    private static final Set<String> TASKS = Set.of("dev/dopar/Task", "dev/dopar/Call", "dev/dopar/Merge");

    String interfaceName() {
        return Type.getReturnType(descriptor).getInternalName();
    }

    /** Returns the erased type of the interface's method. */
    Type declaredType() {
        return (Type) arguments[0];
    }

    Handle body() {
        return (Handle) arguments[1];
    }

    /** Returns the type of the interface's method, with the type arguments filled in. */
    Type instantiatedType() {
        return (Type) arguments[2];
    }

    boolean isSerializable() {
        return arguments.length > 3 && ((Integer) arguments[3] & LambdaMetafactory.FLAG_SERIALIZABLE) != 0;
    }

    /** Returns whether the lambda implements one of dopar's task interfaces. */
    boolean isTask() {
        return TASKS.contains(interfaceName());
    }

    LambdaDescriptor toDescriptor(Class<?> host) {
        Handle body = body();
        return new LambdaDescriptor(
                host,
                interfaceName(),
                method,
                declaredType().getDescriptor(),
                body.getTag(),
                body.getOwner(),
                body.getName(),
                body.getDesc(),
                instantiatedType().getDescriptor(),
                descriptor);
    }
}
