package dev.dopar.internal.bytecode;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.AnnotationVisitor;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Lists a class's instructions as opcodes and operands, without debug information, for {@link CodeDigest} to hash. */
final class InstructionListing extends ClassVisitor {
    /** The key under which the listing holds the class's instance fields and its annotations. */
    static final String DECLARATIONS = "";

    private final Map<String, List<Object>> methods = new HashMap<>();
    private final List<Object> declarations = new ArrayList<>();

    private InstructionListing() {
        super(Opcodes.ASM9);
        methods.put(DECLARATIONS, declarations);
    }

    /** Returns the instructions of each method, by the method's name and descriptor. */
    static Map<String, List<Object>> of(Class<?> type) {
        InstructionListing listing = new InstructionListing();
        ClassOrigin.read(type, listing);
        return listing.methods;
    }

    @Override
    public @Nullable AnnotationVisitor visitAnnotation(String descriptor, boolean visible) {
        return visible ? new Annotation(descriptor) : null;
    }

    @Override
    public @Nullable FieldVisitor visitField(
            int access, String name, String descriptor, @Nullable String signature, @Nullable Object value) {
        if ((access & (Opcodes.ACC_STATIC | Opcodes.ACC_SYNTHETIC)) != 0) {
            return null;
        }
        declarations.add(access + name + descriptor + signature);
        return new FieldVisitor(Opcodes.ASM9) {
            @Override
            public @Nullable AnnotationVisitor visitAnnotation(String annotation, boolean visible) {
                return InstructionListing.this.visitAnnotation(annotation, visible);
            }
        };
    }

    @Override
    public MethodVisitor visitMethod(
            int access, String name, String descriptor, @Nullable String signature, String @Nullable [] thrown) {
        Code code = new Code(name);
        methods.put(name + descriptor, code.instructions);
        return code;
    }

    private final class Annotation extends AnnotationVisitor {
        Annotation(String heading) {
            super(Opcodes.ASM9);
            declarations.add(heading);
        }

        @Override
        public void visit(@Nullable String name, Object value) {
            declarations.add(name + Arrays.deepToString(new Object[] {value}));
        }

        @Override
        public void visitEnum(@Nullable String name, String descriptor, String value) {
            visit(name, value);
        }

        @Override
        public AnnotationVisitor visitAnnotation(@Nullable String name, String descriptor) {
            return new Annotation(name + descriptor);
        }

        @Override
        public AnnotationVisitor visitArray(String name) {
            return new Annotation(name);
        }
    }

    private final class Code extends MethodVisitor {
        private final String method;
        private final List<Object> instructions = new ArrayList<>();
        private final List<List<Object>> handlers = new ArrayList<>();
        private final Map<Label, Integer> positions = new HashMap<>();

        Code(String method) {
            super(Opcodes.ASM9);
            this.method = method;
        }

        @Override
        public @Nullable AnnotationVisitor visitAnnotation(String descriptor, boolean visible) {
            return visible ? new Annotation(method + descriptor) : null;
        }

        @Override
        public @Nullable AnnotationVisitor visitParameterAnnotation(int position, String descriptor, boolean visible) {
            return visitAnnotation(position + descriptor, visible);
        }

        @Override
        public void visitInsn(int opcode) {
            add(opcode);
        }

        @Override
        public void visitIntInsn(int opcode, int operand) {
            add(opcode, operand);
        }

        @Override
        public void visitVarInsn(int opcode, int slot) {
            add(opcode, slot);
        }

        @Override
        public void visitTypeInsn(int opcode, String type) {
            add(opcode, type);
        }

        @Override
        public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
            add(opcode, owner, name, descriptor);
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
            add(opcode, owner, name, descriptor);
        }

        @Override
        public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
            add(Opcodes.INVOKEDYNAMIC, name, descriptor, bootstrap.getName(), arguments.length, List.of(arguments));
        }

        @Override
        public void visitJumpInsn(int opcode, Label label) {
            add(opcode, label);
        }

        @Override
        public void visitLdcInsn(Object value) {
            add(Opcodes.LDC, value.getClass().getSimpleName(), value);
        }

        @Override
        public void visitIincInsn(int slot, int increment) {
            add(Opcodes.IINC, slot, increment);
        }

        @Override
        public void visitTableSwitchInsn(int min, int max, Label otherwise, Label... labels) {
            visitLookupSwitchInsn(otherwise, IntStream.rangeClosed(min, max).toArray(), labels);
        }

        @Override
        public void visitLookupSwitchInsn(Label otherwise, int[] keys, Label[] labels) {
            Collections.addAll(add(Opcodes.LOOKUPSWITCH, Arrays.toString(keys), otherwise), labels);
        }

        @Override
        public void visitMultiANewArrayInsn(String descriptor, int dimensions) {
            add(Opcodes.MULTIANEWARRAY, descriptor, dimensions);
        }

        @Override
        public void visitTryCatchBlock(Label start, Label end, Label handler, @Nullable String type) {
            handlers.add(new ArrayList<>(List.of(String.valueOf(type), start, end, handler)));
        }

        @Override
        public void visitLabel(Label label) {
            positions.put(label, instructions.size());
        }

        /** Makes labels relative, so that a part of an initializer is listed the same wherever it lies. */
        @Override
        @SuppressWarnings("unchecked")
        public void visitEnd() {
            for (List<Object> handler : handlers) {
                ((List<Object>) instructions.get(requireNonNull(positions.get(handler.get(1))))).addAll(handler);
            }
            for (int i = 0; i < instructions.size(); i++) {
                int here = i;
                ((List<Object>) instructions.get(i))
                        .replaceAll(
                                item -> item instanceof Label label ? positions.getOrDefault(label, 0) - here : item);
            }
        }

        private List<Object> add(Object... items) {
            List<Object> instruction = new ArrayList<>(List.of(items));
            instructions.add(instruction);
            return instruction;
        }
    }
}
