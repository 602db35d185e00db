package dev.dopar.internal.bytecode;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.MethodSummary.Invocation;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import dev.dopar.internal.bytecode.MethodSummary.Store;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Fills in a {@link MethodSummary} from a method's instructions. It splits a class initializer into a part for each field. */
final class MethodSummarizer {
    /** The JDK's methods that read a system property or an environment variable. */
    private static final Set<String> SETTING_READERS = Set.of(
            "java/lang/System.getProperty",
            "java/lang/System.getProperties",
            "java/lang/System.getenv",
            "java/lang/Integer.getInteger",
            "java/lang/Long.getLong",
            "java/lang/Boolean.getBoolean");

    private final MethodNode code;
    private final OperandSources sources;
    private final List<MethodSummary> initializerParts;

    /** What each instruction so far has produced, by its index. */
    private final @Nullable OperandOrigin[] produced;

    private MethodSummary method;
    private int instructions;

    private MethodSummarizer(String owner, MethodNode code, List<MethodSummary> initializerParts) {
        this.code = code;
        this.sources = new OperandSources(owner, code);
        this.initializerParts = initializerParts;
        this.produced = new OperandOrigin[code.instructions.size()];
        this.method = new MethodSummary(code.access, code.name, code.desc);
    }

    /** Returns the method's summary. For an initializer that is its first part, and all parts are added to the list. */
    static MethodSummary summarize(String owner, MethodNode code, List<MethodSummary> initializerParts) {
        MethodSummarizer summarizer = new MethodSummarizer(owner, code, initializerParts);
        MethodSummary summary = summarizer.method;
        if (summary.isInitializer()) {
            initializerParts.add(summary);
        }
        for (AbstractInsnNode instruction : code.instructions) {
            if (instruction instanceof LineNumberNode line && summary.firstLine == 0) {
                summary.firstLine = line.line;
            } else if (instruction.getOpcode() >= 0) {
                summarizer.instructions++;
                summarizer.produced[code.instructions.indexOf(instruction)] = summarizer.note(instruction);
            }
        }
        for (LocalVariableNode variable :
                Objects.requireNonNullElse(code.localVariables, List.<LocalVariableNode>of())) {
            if (variable.start == code.instructions.getFirst()) {
                summary.localNames.put(variable.index, variable.name);
            }
        }
        return summary;
    }

    /** Records what an instruction does, and returns the origin of what it produces. */
    private OperandOrigin note(AbstractInsnNode instruction) {
        if (instruction instanceof FieldInsnNode access) {
            return noteField(access);
        } else if (instruction instanceof MethodInsnNode call) {
            return noteCall(call);
        } else if (instruction instanceof InvokeDynamicInsnNode call) {
            return noteDynamicCall(call);
        } else if (instruction instanceof JumpInsnNode) {
            noteTest(instruction);
        } else if (instruction instanceof TypeInsnNode type && type.getOpcode() == Opcodes.NEW) {
            method.created.add(type.desc);
        } else if (instruction instanceof LdcInsnNode constant && constant.cst instanceof Type literal) {
            method.classLiterals.add(
                    (literal.getSort() == Type.ARRAY ? literal.getElementType() : literal).getInternalName());
        } else if (instruction instanceof LdcInsnNode constant && constant.cst instanceof String text) {
            method.texts.add(text);
        }
        boolean isFresh = instruction instanceof TypeInsnNode
                || instruction instanceof IntInsnNode
                || instruction instanceof LdcInsnNode
                || instruction instanceof MultiANewArrayInsnNode;
        return isFresh ? OperandOrigin.FRESH : noteOther(instruction);
    }

    private OperandOrigin noteField(FieldInsnNode access) {
        Member field = new Member(access.owner, access.name, access.desc);
        if (access.getOpcode() == Opcodes.GETFIELD) {
            method.fieldsRead.add(access.name);
            method.fieldOwners.add(access.owner);
            return operand(access, 0).part(access.name);
        } else if (access.getOpcode() == Opcodes.GETSTATIC) {
            method.staticFields.add(field);
            return OperandOrigin.ofStatic(field);
        } else if (access.getOpcode() == Opcodes.PUTFIELD) {
            OperandOrigin value = operand(access, 0);
            method.fieldsWritten.add(access.name);
            method.stores.add(new Store(access.owner, operand(access, 1)));
            if (value.calculatedFrom.equals(access.name)) {
                method.fieldsAdvanced.add(access.name);
            } else if (value.returnedBy != null) {
                method.fieldsSetByCalls.put(access.name, value.returnedBy);
                if (value.returnedBy.subject.field.equals(access.name)) {
                    method.fieldsAdvanced.add(access.name);
                }
            }
            return OperandOrigin.UNKNOWN;
        }
        method.staticsWritten.add(field);
        for (AbstractInsnNode source : sources.of(access, 0)) {
            if (source.getOpcode() == Opcodes.ACONST_NULL) {
                method.staticsCleared.add(field);
            }
        }
        if (!method.staticFields.contains(field)) {
            method.staticsOverwritten.add(field);
        }
        if (method.isInitializer()) {
            endPart(access.name);
        } else {
            method.staticFields.add(field);
        }
        return OperandOrigin.UNKNOWN;
    }

    private OperandOrigin noteCall(MethodInsnNode instruction) {
        boolean isStatic = instruction.getOpcode() == Opcodes.INVOKESTATIC;
        Member called = new Member(instruction.owner, instruction.name, instruction.desc);
        (isStatic || instruction.getOpcode() == Opcodes.INVOKESPECIAL ? method.directCalls : method.virtualCalls)
                .add(called);
        if (instruction.name.equals("<init>")) {
            return OperandOrigin.UNKNOWN;
        }
        int operands = Type.getArgumentCount(instruction.desc) + (isStatic ? 0 : 1);
        if (isStatic && SETTING_READERS.contains(instruction.owner + "." + instruction.name)) {
            noteSetting(instruction, operands);
        }
        OperandOrigin subject = operand(instruction, operands - 1);
        Invocation call = new Invocation(called, isStatic, subject, instruction.desc.endsWith(")V"));
        method.invocations.add(call);
        return new OperandOrigin(
                operands == 0 ? called : isStatic ? null : subject.root, call, isStatic || subject.fresh);
    }

    private void noteSetting(MethodInsnNode reader, int operands) {
        if (operands == 0) {
            method.settingsRead.add("");
            return;
        }
        for (AbstractInsnNode source : sources.of(reader, operands - 1)) {
            method.settingsRead.add(source instanceof LdcInsnNode constant ? constant.cst.toString() : "");
        }
    }

    private OperandOrigin noteDynamicCall(InvokeDynamicInsnNode call) {
        int captured = Type.getArgumentCount(call.desc);
        OperandOrigin made = new OperandOrigin(null, null, true);
        if (call.bsm.getOwner().equals("java/lang/invoke/LambdaMetafactory")) {
            LambdaCallSite site =
                    new LambdaCallSite(call.name, call.desc, call.bsmArgs, new ArrayList<>(), new HashMap<>(0));
            for (int i = 0; i < captured; i++) {
                OperandOrigin value = operand(call, captured - 1 - i);
                site.capturedSlots().add(value.parameter);
                if (sources.of(call, captured - 1 - i).size() == 1 && (value.lambda != null || value.parameter >= 0)) {
                    site.knownCaptures().put(i, value);
                }
            }
            made.lambda = site;
            method.lambdas.add(site);
        }
        for (Object argument : call.bsmArgs) {
            if (argument instanceof String recipe) {
                // In a concatenation's recipe, this character stands for each value.
                Collections.addAll(method.texts, recipe.split("\1", -1));
            } else if (argument instanceof Handle handle
                    && SETTING_READERS.contains(handle.getOwner() + "." + handle.getName())) {
                method.settingsRead.add("");
            }
            if (argument instanceof Handle handle && handle.getTag() >= Opcodes.H_INVOKEVIRTUAL) {
                method.addTarget(
                        handle.getTag(),
                        new Member(handle.getOwner(), handle.getName(), handle.getDesc()),
                        operand(call, captured - 1));
            }
        }
        return made;
    }

    private void noteTest(AbstractInsnNode jump) {
        int opcode = jump.getOpcode();
        if (opcode == Opcodes.IF_ACMPEQ || opcode == Opcodes.IF_ACMPNE) {
            boolean withStatic = noteCompared(operand(jump, 0));
            withStatic |= noteCompared(operand(jump, 1));
            method.comparesReferences |= !withStatic;
        } else if ((opcode <= Opcodes.IFNE || opcode >= Opcodes.IFNULL)
                && !operand(jump, 0).field.isEmpty()) {
            method.fieldsTested.add(operand(jump, 0).field);
        }
    }

    private boolean noteCompared(OperandOrigin operand) {
        if (operand.isRoot) {
            method.staticsCompared.add(requireNonNull(operand.root));
        }
        return operand.isRoot;
    }

    private OperandOrigin noteOther(AbstractInsnNode instruction) {
        int opcode = instruction.getOpcode();
        if (opcode == Opcodes.AALOAD) {
            return operand(instruction, 1).part("");
        } else if (opcode == Opcodes.LCMP) {
            // A long is compared with zero by this and then a jump, so the result keeps the long's origin.
            return operand(instruction, 1);
        } else if (opcode >= Opcodes.IADD
                && opcode <= Opcodes.LXOR
                && (opcode < Opcodes.INEG || opcode > Opcodes.DNEG)) {
            return OperandOrigin.calculated(operand(instruction, 1), operand(instruction, 0));
        } else if (opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE) {
            method.stores.add(new Store("", operand(instruction, 2)));
        } else if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.ARETURN) {
            method.returned.add(operand(instruction, 0));
        } else if (opcode == Opcodes.POP || opcode == Opcodes.POP2) {
            Invocation discarded = operand(instruction, 0).returnedBy;
            if (discarded != null) {
                discarded.forEffect = true;
            }
            if (opcode == Opcodes.POP && method.isInitializer() && !method.staticFields.isEmpty()) {
                // This ends a statement such as TABLE.put(...) in a static block.
                endPart(method.staticFields.get(0).name());
            }
        }
        return OperandOrigin.UNKNOWN;
    }

    /** Returns an operand's origin. Where branches meet, the last source above the instruction counts. */
    private OperandOrigin operand(AbstractInsnNode instruction, int depth) {
        OperandOrigin origin = OperandOrigin.UNKNOWN;
        int latest = -1;
        for (AbstractInsnNode source : depth < 0 ? Set.<AbstractInsnNode>of() : sources.of(instruction, depth)) {
            int index = source instanceof VarInsnNode ? -1 : code.instructions.indexOf(source);
            if (source instanceof VarInsnNode parameter && latest < 0) {
                origin = OperandOrigin.ofParameter(parameter.var);
            } else if (index > latest && produced[index] != null) {
                origin = requireNonNull(produced[index]);
                latest = index;
            }
        }
        return origin;
    }

    private void endPart(String field) {
        method.initializes = field;
        method.endInstruction = instructions;
        method = new MethodSummary(code.access, code.name, code.desc);
        method.firstInstruction = instructions;
        initializerParts.add(method);
    }
}
