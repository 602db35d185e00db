package dev.dopar.internal.bytecode;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Finds the call site that created a lambda which another lambda has captured, as when Kotlin wraps a lambda in a task.
 * It answers only when the bytecode leaves no doubt.
 */
final class CapturedLambdaFinder {
    private CapturedLambdaFinder() {}

    /** Returns the site of the lambda that all lambdas with this body capture at a position, or null if in doubt. */
    static @Nullable LambdaCallSite creatingSiteOf(Class<?> host, String body, int position) {
        Set<@Nullable LambdaCallSite> makers = Collections.newSetFromMap(new IdentityHashMap<>());
        for (MethodSummary method : ClassSummary.of(host).code()) {
            for (LambdaCallSite site :
                    method.name.equals("$deserializeLambda$") ? List.<LambdaCallSite>of() : method.lambdas) {
                if (body.equals(site.body().getName() + site.body().getDesc())) {
                    OperandOrigin value = site.knownCaptures().get(position);
                    boolean isHandedOn = value != null && value.lambda == null && method.isLambdaBody();
                    makers.add(
                            isHandedOn
                                    ? creatingSiteOf(
                                            host,
                                            method.name + method.descriptor,
                                            positionOf(method, requireNonNull(value)))
                                    : value == null ? null : value.lambda);
                }
            }
        }
        return makers.size() == 1 ? makers.iterator().next() : null;
    }

    /** Returns a parameter's position, or -1. A lambda's body takes the captures first, {@code this} among them. */
    private static int positionOf(MethodSummary body, OperandOrigin parameter) {
        int position = body.isStatic() ? 0 : 1;
        int slot = position;
        for (Type type : Type.getArgumentTypes(body.descriptor)) {
            if (slot == parameter.parameter) {
                return position;
            }
            slot += type.getSize();
            position++;
        }
        return -1;
    }
}
