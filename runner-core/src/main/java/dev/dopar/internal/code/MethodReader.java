package dev.dopar.internal.code;

import dev.dopar.internal.code.MethodSummary.Member;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Fills a {@link MethodSummary} from a method's instructions. */
final class MethodReader extends MethodVisitor {
    private static final long FNV_PRIME = 0x100000001b3L;

    private final MethodSummary whole;
    private final List<MethodSummary> initializerParts;
    private final Map<Label, Integer> jumpTargets = new HashMap<>();
    private final Map<Label, Integer> positions = new HashMap<>();
    private final boolean isInitializer;
    private MethodSummary method;
    private @Nullable String fieldJustRead;
    private int instructions;

    MethodReader(MethodSummary method, List<MethodSummary> initializerParts) {
        super(Opcodes.ASM9);
        this.whole = method;
        this.initializerParts = initializerParts;
        this.isInitializer = method.name.equals("<clinit>");
        this.method = method;
        if (isInitializer) {
            initializerParts.add(method);
        }
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
        instruction(opcode, owner + name + descriptor);
        if (opcode == Opcodes.GETFIELD) {
            method.fieldsRead.add(name);
            method.fieldOwners.add(owner);
            fieldJustRead = name;
        } else if (opcode == Opcodes.PUTFIELD) {
            method.fieldsWritten.add(name);
        } else if (opcode == Opcodes.PUTSTATIC && isInitializer) {
            endPart(name);
        } else {
            method.staticFields.add(new Member(owner, name, descriptor));
        }
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        instruction(opcode, owner + name + descriptor);
        boolean direct = opcode == Opcodes.INVOKESTATIC || opcode == Opcodes.INVOKESPECIAL;
        (direct ? method.directCalls : method.virtualCalls).add(new Member(owner, name, descriptor));
    }

    @Override
    public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
        instruction(Opcodes.INVOKEDYNAMIC, name + descriptor);
        for (Object argument : arguments) {
            if (argument instanceof Handle handle && handle.getTag() >= Opcodes.H_INVOKEVIRTUAL) {
                // The compiler numbers lambdas, so their names change with unrelated edits.
                hash(handle.getName().startsWith("lambda$") ? "lambda" : handle.getName());
                addTarget(method, handle.getTag(), new Member(handle.getOwner(), handle.getName(), handle.getDesc()));
            } else {
                hash(argument.toString());
            }
        }
    }

    /** Records what a lambda or method reference runs. */
    static void addTarget(MethodSummary method, int kind, Member target) {
        boolean virtual = kind == Opcodes.H_INVOKEVIRTUAL || kind == Opcodes.H_INVOKEINTERFACE;
        (virtual ? method.virtualCalls : method.directCalls).add(target);
        if (kind == Opcodes.H_NEWINVOKESPECIAL) {
            method.created.add(target.owner());
        }
    }

    @Override
    public void visitTypeInsn(int opcode, String type) {
        instruction(opcode, type);
        if (opcode == Opcodes.NEW) {
            method.created.add(type);
        }
    }

    @Override
    public void visitJumpInsn(int opcode, Label label) {
        boolean testsDefault = opcode == Opcodes.IFNULL
                || opcode == Opcodes.IFNONNULL
                || opcode == Opcodes.IFEQ
                || opcode == Opcodes.IFNE;
        if (testsDefault && fieldJustRead != null) {
            method.fieldsTested.add(fieldJustRead);
        }
        instruction(opcode, target(label));
    }

    @Override
    public void visitVarInsn(int opcode, int slot) {
        String field = fieldJustRead;
        instruction(opcode, Integer.toString(slot));
        fieldJustRead = field;
    }

    @Override
    public void visitInsn(int opcode) {
        String field = fieldJustRead;
        instruction(opcode, "");
        if (opcode == Opcodes.POP && isInitializer && !method.staticFields.isEmpty()) {
            // A statement such as TABLE.put(...) in a static block.
            endPart(method.staticFields.get(0).name());
        } else if (opcode == Opcodes.DUP || opcode == Opcodes.LCONST_0 || opcode == Opcodes.LCMP) {
            fieldJustRead = field;
        }
    }

    @Override
    public void visitIntInsn(int opcode, int operand) {
        instruction(opcode, Integer.toString(operand));
    }

    @Override
    public void visitLdcInsn(Object value) {
        instruction(Opcodes.LDC, value.toString());
    }

    @Override
    public void visitIincInsn(int slot, int increment) {
        instruction(Opcodes.IINC, slot + "+" + increment);
    }

    @Override
    public void visitTableSwitchInsn(int min, int max, Label otherwise, Label... labels) {
        visitLookupSwitchInsn(otherwise, new int[] {min, max}, labels);
    }

    @Override
    public void visitLookupSwitchInsn(Label otherwise, int[] keys, Label[] labels) {
        instruction(Opcodes.LOOKUPSWITCH, Arrays.toString(keys) + target(otherwise));
        for (Label label : labels) {
            hash(target(label));
        }
    }

    @Override
    public void visitMultiANewArrayInsn(String descriptor, int dimensions) {
        instruction(Opcodes.MULTIANEWARRAY, descriptor + dimensions);
    }

    @Override
    public void visitTryCatchBlock(Label start, Label end, Label handler, @Nullable String type) {
        hash(target(start) + target(end) + target(handler) + type);
    }

    @Override
    public void visitLabel(Label label) {
        positions.put(label, instructions);
    }

    @Override
    public void visitLineNumber(int line, Label start) {
        if (whole.firstLine == 0) {
            whole.firstLine = line;
        }
    }

    @Override
    public void visitLocalVariable(
            String name, String descriptor, @Nullable String signature, Label start, Label end, int slot) {
        if (positions.getOrDefault(start, 0) == 0) {
            whole.localNames.put(slot, name);
        }
    }

    @Override
    public void visitEnd() {
        int[] targets = new int[jumpTargets.size()];
        for (Map.Entry<Label, Integer> target : jumpTargets.entrySet()) {
            targets[target.getValue()] = positions.getOrDefault(target.getKey(), 0);
        }
        hash(Arrays.toString(targets));
    }

    private void endPart(String field) {
        method.initializes = field;
        method = new MethodSummary(whole.access, whole.name, whole.descriptor);
        initializerParts.add(method);
    }

    private String target(Label label) {
        jumpTargets.putIfAbsent(label, jumpTargets.size());
        return "@" + jumpTargets.get(label);
    }

    private void instruction(int opcode, String operand) {
        instructions++;
        fieldJustRead = null;
        method.codeHash = (method.codeHash ^ opcode) * FNV_PRIME;
        hash(operand);
    }

    private void hash(String text) {
        long hash = method.codeHash;
        for (int i = 0; i < text.length(); i++) {
            hash = (hash ^ text.charAt(i)) * FNV_PRIME;
        }
        method.codeHash = hash;
    }
}
