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
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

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
        return new Code(name, descriptor);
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

    private final class Code extends MethodNode {
        private final Map<AbstractInsnNode, Integer> positions = new HashMap<>();

        Code(String name, String descriptor) {
            super(Opcodes.ASM9, 0, name, descriptor, null, null);
        }

        @Override
        public @Nullable AnnotationVisitor visitAnnotation(String descriptor, boolean visible) {
            return visible ? new Annotation(name + descriptor) : null;
        }

        @Override
        public @Nullable AnnotationVisitor visitParameterAnnotation(int position, String descriptor, boolean visible) {
            return visitAnnotation(position + descriptor, visible);
        }

        @Override
        public void visitEnd() {
            List<List<Object>> listed = new ArrayList<>();
            for (AbstractInsnNode instruction : instructions) {
                positions.put(instruction, listed.size());
                if (instruction.getOpcode() >= 0) {
                    listed.add(new ArrayList<>(itemsOf(instruction)));
                }
            }
            for (TryCatchBlockNode handler : tryCatchBlocks) {
                Collections.addAll(
                        listed.get(requireNonNull(positions.get(handler.start))),
                        String.valueOf(handler.type),
                        handler.start,
                        handler.end,
                        handler.handler);
            }
            // Labels are made relative, so that a part of an initializer is listed the same wherever it lies.
            for (int i = 0; i < listed.size(); i++) {
                int here = i;
                listed.get(i)
                        .replaceAll(item ->
                                item instanceof LabelNode label ? positions.getOrDefault(label, 0) - here : item);
            }
            methods.put(name + desc, new ArrayList<>(listed));
        }
    }

    private static List<Object> itemsOf(AbstractInsnNode instruction) {
        int opcode = instruction.getOpcode();
        if (instruction instanceof IntInsnNode number) {
            return List.of(opcode, number.operand);
        } else if (instruction instanceof VarInsnNode variable) {
            return List.of(opcode, variable.var);
        } else if (instruction instanceof TypeInsnNode type) {
            return List.of(opcode, type.desc);
        } else if (instruction instanceof FieldInsnNode field) {
            return List.of(opcode, field.owner, field.name, field.desc);
        } else if (instruction instanceof MethodInsnNode call) {
            return List.of(opcode, call.owner, call.name, call.desc);
        } else if (instruction instanceof InvokeDynamicInsnNode call) {
            return List.of(
                    opcode, call.name, call.desc, call.bsm.getName(), call.bsmArgs.length, List.of(call.bsmArgs));
        } else if (instruction instanceof JumpInsnNode jump) {
            return List.of(opcode, jump.label);
        } else if (instruction instanceof LdcInsnNode constant) {
            return List.of(opcode, constant.cst.getClass().getSimpleName(), constant.cst);
        } else if (instruction instanceof IincInsnNode increment) {
            return List.of(opcode, increment.var, increment.incr);
        } else if (instruction instanceof TableSwitchInsnNode table) {
            return itemsOfSwitch(
                    IntStream.rangeClosed(table.min, table.max).boxed().toList(), table.dflt, table.labels);
        } else if (instruction instanceof LookupSwitchInsnNode lookup) {
            return itemsOfSwitch(lookup.keys, lookup.dflt, lookup.labels);
        }
        return instruction instanceof MultiANewArrayInsnNode array
                ? List.of(opcode, array.desc, array.dims)
                : List.of(opcode);
    }

    private static List<Object> itemsOfSwitch(List<Integer> keys, LabelNode otherwise, List<LabelNode> labels) {
        List<Object> items = new ArrayList<>(List.of(Opcodes.LOOKUPSWITCH, keys.toString(), otherwise));
        items.addAll(labels);
        return items;
    }
}
