package dev.dopar.internal.bytecode;

import java.lang.invoke.LambdaMetafactory;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;

/**
 * A place in a class file where a lambda or a method reference is made.
 *
 * @param method the name of the interface's method
 * @param descriptor takes the captured values, and gives the interface
 * @param arguments what {@link LambdaMetafactory} is given, as ASM reads it
 * @param capturedSlots for each captured value, the slot of the enclosing method's parameter that it is, or -1
 * @param certain by position, the captured values that are without doubt a certain lambda or parameter
 */
record LambdaCallSite(
        String method,
        String descriptor,
        Object[] arguments,
        List<Integer> capturedSlots,
        Map<Integer, OperandOrigin> certain) {
    private static final Set<String> TASKS = Set.of("dev/dopar/Task", "dev/dopar/Call", "dev/dopar/Merge");

    String interfaceName() {
        return Type.getReturnType(descriptor).getInternalName();
    }

    /** The descriptor of the interface's method, erased. */
    Type declaredType() {
        return (Type) arguments[0];
    }

    Handle body() {
        return (Handle) arguments[1];
    }

    /** The same with the type arguments filled in. */
    Type instantiatedType() {
        return (Type) arguments[2];
    }

    boolean isSerializable() {
        return arguments.length > 3 && ((Integer) arguments[3] & LambdaMetafactory.FLAG_SERIALIZABLE) != 0;
    }

    /** Whether it is written to be run by dopar. */
    boolean isTask() {
        return TASKS.contains(interfaceName());
    }

    LambdaDescriptor formIn(Class<?> host) {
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
