package dev.dopar.internal.bytecode;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.Frame;
import org.objectweb.asm.tree.analysis.SourceInterpreter;
import org.objectweb.asm.tree.analysis.SourceValue;

/**
 * Tells which instructions may have produced each operand of a method, through any variables and casts. A parameter's source is
 * a {@link VarInsnNode} for its slot, which is not among the method's instructions.
 */
final class OperandSources extends SourceInterpreter {
    private final MethodNode method;
    private final List<@Nullable Frame<SourceValue>> frames = new ArrayList<>();

    OperandSources(String owner, MethodNode method) {
        super(Opcodes.ASM9);
        this.method = method;
        try {
            Collections.addAll(frames, new Analyzer<>(this).analyze(owner, method));
        } catch (AnalyzerException e) {
            // The JVM would refuse this method too, so nothing needs to be known of its operands.
        }
    }

    /** Returns the sources of the operand that lies under {@code depth} others when the instruction starts. */
    Set<AbstractInsnNode> of(AbstractInsnNode instruction, int depth) {
        Frame<SourceValue> frame = frames.isEmpty() ? null : frames.get(method.instructions.indexOf(instruction));
        return frame == null ? Set.of() : frame.getStack(frame.getStackSize() - 1 - depth).insns;
    }

    @Override
    public SourceValue newParameterValue(boolean isInstanceMethod, int slot, Type type) {
        return new SourceValue(type.getSize(), new VarInsnNode(Opcodes.ALOAD, slot));
    }

    @Override
    public SourceValue copyOperation(AbstractInsnNode instruction, SourceValue value) {
        return value;
    }

    @Override
    public SourceValue unaryOperation(AbstractInsnNode instruction, SourceValue value) {
        return instruction.getOpcode() == Opcodes.CHECKCAST ? value : super.unaryOperation(instruction, value);
    }
}
