package dev.dopar.internal.checkpoint.v1;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.util.ClassCache;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * The hash that checkpoint format version 1 took of one method's instructions, with the members that the method refers
 * to. A static initializer is split into parts, each of which initializes one field.
 */
final class V1MethodHash {
    private static final long FNV_PRIME = 0x100000001b3L;

    private static final ClassCache<List<V1MethodHash>> METHODS = ClassCache.of(type -> {
        List<V1MethodHash> methods = new ArrayList<>();
        ClassOrigin.read(type, new ClassVisitor(Opcodes.ASM9) {
            @Override
            public MethodVisitor visitMethod(
                    int access,
                    String name,
                    String descriptor,
                    @Nullable String signature,
                    String @Nullable [] thrown) {
                return new Reader(new V1MethodHash(access, name, descriptor), methods);
            }
        });
        return methods;
    });

    /** A field or method of the class with this internal name. A method's name ends with its descriptor. */
    record Use(String owner, String name) {}

    final int access;
    final String name;
    final String descriptor;
    final List<Use> directCalls = new ArrayList<>();
    final List<Use> virtualCalls = new ArrayList<>();
    final List<Use> staticFields = new ArrayList<>();
    final List<String> created = new ArrayList<>();
    final Set<String> fieldOwners = new HashSet<>();
    String initializes = "";
    long hash;

    V1MethodHash(int access, String name, String descriptor) {
        this.access = access;
        this.name = name;
        this.descriptor = descriptor;
    }

    static List<V1MethodHash> allOf(Class<?> type) {
        return METHODS.get(type);
    }

    void addTarget(int kind, String owner, String signature) {
        boolean virtual = kind == Opcodes.H_INVOKEVIRTUAL || kind == Opcodes.H_INVOKEINTERFACE;
        (virtual ? virtualCalls : directCalls).add(new Use(owner, signature));
        if (kind == Opcodes.H_NEWINVOKESPECIAL) {
            created.add(owner);
        }
    }

    private static final class Reader extends MethodVisitor {
        private final List<V1MethodHash> methods;
        private final Map<Label, Integer> jumpTargets = new HashMap<>();
        private final Map<Label, Integer> positions = new HashMap<>();
        private final boolean isInitializer;
        private V1MethodHash method;
        private int instructions;

        Reader(V1MethodHash method, List<V1MethodHash> methods) {
            super(Opcodes.ASM9);
            this.method = method;
            this.methods = methods;
            this.isInitializer = method.name.equals("<clinit>");
            methods.add(method);
        }

        @Override
        public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
            instruction(opcode, owner + name + descriptor);
            if (opcode == Opcodes.GETFIELD) {
                method.fieldOwners.add(owner);
            } else if (opcode == Opcodes.PUTSTATIC && isInitializer) {
                endPart(name);
            } else if (opcode != Opcodes.PUTFIELD) {
                method.staticFields.add(new Use(owner, name));
            }
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
            instruction(opcode, owner + name + descriptor);
            boolean direct = opcode == Opcodes.INVOKESTATIC || opcode == Opcodes.INVOKESPECIAL;
            (direct ? method.directCalls : method.virtualCalls).add(new Use(owner, name + descriptor));
        }

        @Override
        public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
            instruction(Opcodes.INVOKEDYNAMIC, name + descriptor);
            for (Object argument : arguments) {
                if (argument instanceof Handle handle && handle.getTag() >= Opcodes.H_INVOKEVIRTUAL) {
                    hash(handle.getName().startsWith("lambda$") ? "lambda" : handle.getName());
                    method.addTarget(handle.getTag(), handle.getOwner(), handle.getName() + handle.getDesc());
                } else {
                    hash(argument.toString());
                }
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
            instruction(opcode, target(label));
        }

        @Override
        public void visitVarInsn(int opcode, int slot) {
            instruction(opcode, Integer.toString(slot));
        }

        @Override
        public void visitInsn(int opcode) {
            instruction(opcode, "");
            if (opcode == Opcodes.POP && isInitializer && !method.staticFields.isEmpty()) {
                endPart(method.staticFields.get(0).name());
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
        public void visitEnd() {
            int[] targets = new int[jumpTargets.size()];
            jumpTargets.forEach((label, number) -> targets[number] = positions.getOrDefault(label, 0));
            hash(Arrays.toString(targets));
        }

        private void endPart(String field) {
            method.initializes = field;
            method = new V1MethodHash(method.access, method.name, method.descriptor);
            methods.add(method);
        }

        private String target(Label label) {
            jumpTargets.putIfAbsent(label, jumpTargets.size());
            return "@" + jumpTargets.get(label);
        }

        private void instruction(int opcode, String operand) {
            instructions++;
            method.hash = (method.hash ^ opcode) * FNV_PRIME;
            hash(operand);
        }

        private void hash(String text) {
            for (int i = 0; i < text.length(); i++) {
                method.hash = (method.hash ^ text.charAt(i)) * FNV_PRIME;
            }
        }
    }
}
