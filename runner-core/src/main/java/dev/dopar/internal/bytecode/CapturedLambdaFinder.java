package dev.dopar.internal.bytecode;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;

/**
 * Finds the call site that created a lambda which another lambda has captured, as when Kotlin wraps a lambda in a task.
 * It answers only when the bytecode leaves no doubt. An instance follows one method; positions in it count
 * instructions.
 */
final class CapturedLambdaFinder {
    private record Jump(int from, Label to) {}

    private record Capture(LambdaCallSite outer, int index, OperandOrigin value, int at) {}

    private final List<Jump> jumps = new ArrayList<>();
    private final List<Capture> captures = new ArrayList<>(0);
    private final Map<Label, Integer> labels = new HashMap<>();

    void jump(int from, Label to) {
        jumps.add(new Jump(from, to));
    }

    void label(Label label, int at) {
        labels.put(label, at);
    }

    void capture(LambdaCallSite outer, int index, OperandOrigin value, int at) {
        if (value.lambda != null || value.parameter >= 0) {
            captures.add(new Capture(outer, index, value, at));
        }
    }

    /** Fills in {@link LambdaCallSite#knownCaptures()}. */
    void finish() {
        for (Capture capture : captures) {
            if (jumps.stream().noneMatch(jump -> mayChangeValue(jump, capture))) {
                capture.outer().knownCaptures().put(capture.index(), capture.value());
            }
        }
    }

    /** Returns whether a jump skips the value's creation, or goes back to the capture after a reassignment. */
    private boolean mayChangeValue(Jump jump, Capture capture) {
        int to = labels.getOrDefault(jump.to(), -1);
        OperandOrigin value = capture.value();
        return to >= value.madeAt
                && to < capture.at()
                && (jump.from() < value.madeAt || jump.from() > value.replacedAt);
    }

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
