package dev.dopar.internal.bytecode;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.MethodSummary.Invocation;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import dev.dopar.internal.bytecode.MethodSummary.Store;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** An ASM visitor that fills in a {@link MethodSummary}. It splits a class initializer into a part for each field. */
final class MethodSummaryVisitor extends MethodVisitor {
    private final MethodSummary whole;
    private final List<MethodSummary> initializerParts;
    private final OperandStack stack = new OperandStack();
    private final CapturedLambdaFinder capturedLambdas = new CapturedLambdaFinder();
    private @Nullable Label start;
    private MethodSummary method;
    private int instructions;

    MethodSummaryVisitor(MethodSummary method, List<MethodSummary> initializerParts) {
        super(Opcodes.ASM9);
        this.whole = method;
        this.initializerParts = initializerParts;
        this.method = method;
        if (method.isInitializer()) {
            initializerParts.add(method);
        }
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
        instructions++;
        int size = Type.getType(descriptor).getSize();
        if (opcode == Opcodes.GETFIELD) {
            method.fieldsRead.add(name);
            method.fieldOwners.add(owner);
            stack.push(stack.pop(1).part(name), size);
            return;
        } else if (opcode == Opcodes.PUTFIELD) {
            method.fieldsWritten.add(name);
            if (stack.peek(0).calculatedFrom.equals(name)) {
                method.fieldsAdvanced.add(name);
            }
            Invocation source = stack.peek(size - 1).returnedBy;
            if (source != null) {
                method.fieldsSetByCalls.put(name, source);
            }
            method.stores.add(new Store(owner, stack.pop(size + 1)));
            return;
        }
        Member field = new Member(owner, name, descriptor);
        if (opcode == Opcodes.GETSTATIC) {
            method.staticFields.add(field);
            stack.push(OperandOrigin.ofStatic(field), size);
            return;
        }
        stack.pop(size);
        method.staticsWritten.add(field);
        if (!method.staticFields.contains(field)) {
            method.staticsOverwritten.add(field);
        }
        if (method.isInitializer()) {
            endPart(name);
        } else {
            method.staticFields.add(field);
        }
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        instructions++;
        boolean isStatic = opcode == Opcodes.INVOKESTATIC;
        Member called = new Member(owner, name, descriptor);
        (isStatic || opcode == Opcodes.INVOKESPECIAL ? method.directCalls : method.virtualCalls).add(called);
        int sizes = Type.getArgumentsAndReturnSizes(descriptor);
        int arguments = (sizes >> 2) - (isStatic ? 1 : 0);
        OperandOrigin subject = stack.pop(arguments);
        if (!name.equals("<init>")) {
            Invocation call = new Invocation(called, isStatic, subject, (sizes & 3) == 0);
            method.invocations.add(call);
            Member root = arguments == 0 ? called : isStatic ? null : subject.root;
            stack.push(new OperandOrigin(root, call, isStatic || subject.fresh), sizes & 3);
        }
    }

    @Override
    public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
        instructions++;
        int sizes = Type.getArgumentsAndReturnSizes(descriptor);
        int captured = (sizes >> 2) - 1;
        OperandOrigin made = new OperandOrigin(null, null, true);
        if (bootstrap.getOwner().equals("java/lang/invoke/LambdaMetafactory")) {
            List<Integer> parameters = new ArrayList<>();
            LambdaCallSite site = new LambdaCallSite(name, descriptor, arguments, parameters, new HashMap<>(0));
            int depth = captured;
            for (Type type : Type.getArgumentTypes(descriptor)) {
                depth -= type.getSize();
                capturedLambdas.capture(site, parameters.size(), stack.peek(depth), instructions);
                parameters.add(stack.peek(depth).parameter);
            }
            made.lambda = site;
            made.madeAt = instructions;
            method.lambdas.add(made.lambda);
        }
        OperandOrigin receiver = stack.pop(captured);
        for (Object argument : arguments) {
            if (argument instanceof Handle handle && handle.getTag() >= Opcodes.H_INVOKEVIRTUAL) {
                method.addTarget(
                        handle.getTag(), new Member(handle.getOwner(), handle.getName(), handle.getDesc()), receiver);
            }
        }
        stack.push(made, sizes & 3);
    }

    @Override
    public void visitTypeInsn(int opcode, String type) {
        instructions++;
        if (opcode == Opcodes.NEW) {
            method.created.add(type);
            stack.push(OperandOrigin.FRESH, 1);
        } else if (opcode != Opcodes.CHECKCAST) {
            stack.pop(1);
            stack.push(OperandOrigin.FRESH, 1);
        }
    }

    @Override
    public void visitJumpInsn(int opcode, Label label) {
        instructions++;
        if (opcode == Opcodes.IF_ACMPEQ || opcode == Opcodes.IF_ACMPNE) {
            boolean withStatic = noteCompared(stack.pop(1));
            withStatic |= noteCompared(stack.pop(1));
            method.comparesReferences |= !withStatic;
        } else if (opcode >= Opcodes.IF_ICMPEQ && opcode <= Opcodes.IF_ICMPLE) {
            stack.pop(2);
        } else if (opcode != Opcodes.GOTO && opcode != Opcodes.JSR) {
            String field = stack.pop(1).field;
            if (!field.isEmpty() && (opcode <= Opcodes.IFNE || opcode >= Opcodes.IFNULL)) {
                method.fieldsTested.add(field);
            }
        }
        jumpTo(label);
        if (opcode == Opcodes.GOTO) {
            stack.leave();
        }
    }

    @Override
    public void visitVarInsn(int opcode, int slot) {
        instructions++;
        if (opcode <= Opcodes.ALOAD) {
            stack.load(slot, opcode == Opcodes.LLOAD || opcode == Opcodes.DLOAD ? 2 : 1, instructions);
        } else if (opcode != Opcodes.RET) {
            stack.store(slot, opcode == Opcodes.LSTORE || opcode == Opcodes.DSTORE ? 2 : 1, instructions);
        }
    }

    @Override
    public void visitInsn(int opcode) {
        instructions++;
        OperandOrigin top = stack.peek(0);
        if (opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE) {
            boolean wide = opcode == Opcodes.LASTORE || opcode == Opcodes.DASTORE;
            method.stores.add(new Store("", stack.peek(wide ? 3 : 2)));
        } else if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.ARETURN) {
            method.returned.add(top);
        } else if ((opcode == Opcodes.POP || opcode == Opcodes.POP2) && top.returnedBy != null) {
            top.returnedBy.forEffect = true;
        }
        stack.apply(opcode);
        if (opcode == Opcodes.POP && method.isInitializer() && !method.staticFields.isEmpty()) {
            // This ends a statement such as TABLE.put(...) in a static block.
            endPart(method.staticFields.get(0).name());
        }
    }

    @Override
    public void visitIntInsn(int opcode, int operand) {
        instructions++;
        stack.pop(opcode == Opcodes.NEWARRAY ? 1 : 0);
        stack.push(OperandOrigin.FRESH, 1);
    }

    @Override
    public void visitLdcInsn(Object value) {
        instructions++;
        stack.push(OperandOrigin.FRESH, value instanceof Long || value instanceof Double ? 2 : 1);
    }

    @Override
    public void visitIincInsn(int slot, int increment) {
        instructions++;
    }

    @Override
    public void visitTableSwitchInsn(int min, int max, Label otherwise, Label... labels) {
        visitLookupSwitchInsn(otherwise, new int[0], labels);
    }

    @Override
    public void visitLookupSwitchInsn(Label otherwise, int[] keys, Label[] labels) {
        instructions++;
        stack.pop(1);
        jumpTo(otherwise);
        for (Label label : labels) {
            jumpTo(label);
        }
        stack.leave();
    }

    @Override
    public void visitMultiANewArrayInsn(String descriptor, int dimensions) {
        instructions++;
        stack.pop(dimensions);
        stack.push(OperandOrigin.FRESH, 1);
    }

    @Override
    public void visitLabel(Label label) {
        start = instructions == 0 ? label : start;
        stack.arriveAt(label);
        capturedLambdas.label(label, instructions);
    }

    @Override
    public void visitLineNumber(int line, Label from) {
        if (whole.firstLine == 0) {
            whole.firstLine = line;
        }
    }

    @Override
    public void visitLocalVariable(
            String name, String descriptor, @Nullable String signature, Label from, Label to, int slot) {
        if (from == start) {
            whole.localNames.put(slot, name);
        }
    }

    @Override
    public void visitEnd() {
        capturedLambdas.finish();
    }

    private void jumpTo(Label label) {
        stack.jumpTo(label);
        capturedLambdas.jump(instructions, label);
    }

    private boolean noteCompared(OperandOrigin operand) {
        if (operand.isRoot) {
            method.staticsCompared.add(requireNonNull(operand.root));
        }
        return operand.isRoot;
    }

    private void endPart(String field) {
        method.initializes = field;
        method.endInstruction = instructions;
        method = new MethodSummary(whole.access, whole.name, whole.descriptor);
        method.firstInstruction = instructions;
        initializerParts.add(method);
    }
}
