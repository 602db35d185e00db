package dev.dopar.internal.bytecode;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Label;
import org.objectweb.asm.Opcodes;

/**
 * Simulates a method's operand stack and local variables, to track each value's {@link OperandOrigin}. Where branches
 * meet, the last one wins, which is enough to tell what a statement acts on. A long or a double takes two slots.
 */
final class OperandStack {
    /** The slots popped, and below the slots pushed, by each opcode up to DCMPG that only computes on the stack. */
    private static final String POPS = "0000000000000000" + "0000000000000000" + "0000000000000022" + "2222220000000000"
            + "0000000000000003" + "4343333120000000" + "2424242424242424" + "2424121223232324"
            + "2424011122211122" + "211142244";

    private static final String PUSHES = "0111111112211122" + "0000000000000000" + "0000000000000012"
            + "1211110000000000" + "0000000000000000" + "0000000000000000" + "1212121212121212"
            + "1212121212121212" + "1212021211212212" + "111111111";

    private final Map<Integer, OperandOrigin> locals = new HashMap<>();
    private final Map<Label, List<OperandOrigin>> atLabels = new HashMap<>();
    private List<OperandOrigin> slots = new ArrayList<>();
    private boolean reachable = true;

    void push(OperandOrigin value, int size) {
        for (int i = 0; i < size; i++) {
            slots.add(value);
        }
    }

    /** Pops this many slots, and returns the value in the deepest of them. */
    OperandOrigin pop(int size) {
        OperandOrigin deepest = OperandOrigin.UNKNOWN;
        for (int i = 0; i < size; i++) {
            deepest = slots.isEmpty() ? OperandOrigin.UNKNOWN : slots.remove(slots.size() - 1);
        }
        return deepest;
    }

    /** Returns the value that lies under this many slots. */
    OperandOrigin peek(int depth) {
        return depth < slots.size() ? slots.get(slots.size() - 1 - depth) : OperandOrigin.UNKNOWN;
    }

    void load(int slot, int size, int instruction) {
        OperandOrigin origin = locals.get(slot);
        push(origin == null ? OperandOrigin.ofParameter(slot, instruction) : origin, size);
    }

    void store(int slot, int size, int instruction) {
        OperandOrigin replaced = locals.put(slot, pop(size));
        if (replaced != null && replaced.madeAt > 0) {
            replaced.replacedAt = Math.min(replaced.replacedAt, instruction);
        }
    }

    /** Applies an instruction that has no operand. */
    void apply(int opcode) {
        if (opcode == Opcodes.AALOAD) {
            push(pop(2).part(""), 1);
        } else if (opcode >= Opcodes.DUP && opcode <= Opcodes.DUP2_X2) {
            int size = opcode >= Opcodes.DUP2 ? 2 : 1;
            int under = size + (opcode - Opcodes.DUP) % 3;
            OperandOrigin top = peek(0);
            OperandOrigin first = peek(size - 1);
            int at = Math.max(0, slots.size() - under);
            slots.addAll(at, size == 1 ? List.of(top) : List.of(first, top));
        } else if (opcode == Opcodes.SWAP) {
            OperandOrigin top = pop(1);
            slots.add(Math.max(0, slots.size() - 1), top);
        } else if (opcode >= Opcodes.IADD && opcode <= Opcodes.I2S) {
            OperandOrigin result = new OperandOrigin(null, null, false);
            for (int i = POPS.charAt(opcode) - '0'; i > 0; i--) {
                OperandOrigin operand = pop(1);
                String from = operand.field.isEmpty() ? operand.calculatedFrom : operand.field;
                result.calculatedFrom = from.isEmpty() ? result.calculatedFrom : from;
            }
            push(result, PUSHES.charAt(opcode) - '0');
        } else if (opcode <= Opcodes.DCMPG) {
            OperandOrigin deepest = pop(POPS.charAt(opcode) - '0');
            // A long is compared with zero by LCMP and then a jump, so the result keeps the long's origin.
            push(opcode == Opcodes.LCMP ? deepest : OperandOrigin.UNKNOWN, PUSHES.charAt(opcode) - '0');
        } else if (opcode == Opcodes.ARRAYLENGTH || opcode == Opcodes.MONITORENTER || opcode == Opcodes.MONITOREXIT) {
            pop(1);
            push(OperandOrigin.UNKNOWN, opcode == Opcodes.ARRAYLENGTH ? 1 : 0);
        } else {
            leave();
        }
    }

    void jumpTo(Label label) {
        if (!slots.isEmpty()) {
            atLabels.put(label, new ArrayList<>(slots));
        }
    }

    /** Notes that control does not fall through to the next instruction. */
    void leave() {
        reachable = false;
    }

    void arriveAt(Label label) {
        if (!reachable) {
            List<OperandOrigin> saved = atLabels.remove(label);
            slots = saved == null ? new ArrayList<>() : saved;
            reachable = true;
        }
    }
}
