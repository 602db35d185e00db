package dev.dopar.internal.bytecode;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Patches calls of static hook methods into a class file. No patch needs the stack map frames to be recomputed. */
public final class ClassPatcher {
    /** What a patched method does on entry. */
    public enum Change {
        /** Calls the hook, if there is one, and returns at once, with null unless the method is void. */
        SKIP,
        /** Calls the hook, then runs the original code. */
        NOTE,
        /** Returns at once if the hook returns true. */
        SKIP_IF,
        /** Replaces the first parameter, a String, with what the hook returns for it. */
        FILTER,
        /** Passes the receiver and leading parameters, all objects, to the hook of the same name, then goes on. */
        TELL,
        /** Calls the hook as {@link #TELL} does, but returns its result and skips the original code. */
        REPLACE
    }

    /**
     * A change to some methods of a class.
     *
     * @param methods a regular expression for the start of a method's name and descriptor
     * @param hook a class's internal name for {@link Change#TELL} and {@link Change#REPLACE}; otherwise that name, a
     *     dot and a method's name, or "" for no hook
     * @param parameters the most parameters that those two changes pass on
     */
    public record Patch(String methods, Change change, String hook, int parameters) {}

    private ClassPatcher() {}

    public static byte[] patchMethods(byte[] classFile, List<Patch> patches) {
        ClassReader reader = ClassSummary.readerOf(classFile);
        ClassWriter writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
        reader.accept(new MethodPatcher(writer, reader.getClassName(), classFile[7] >= Opcodes.V1_6, patches), 0);
        return withVersionOf(classFile, writer);
    }

    /**
     * Redirects calls of these methods of {@code owner} to static methods of {@code hooks}. Each class that is a key of
     * {@code subclasses} is replaced by its value wherever it is instantiated or extended.
     */
    public static byte[] redirectCalls(
            byte[] classFile, String owner, Set<String> methods, String hooks, Map<String, String> subclasses) {
        ClassReader reader = ClassSummary.readerOf(classFile);
        ClassWriter writer = new ClassWriter(0);
        ClassVisitor redirecting = new ClassVisitor(Opcodes.ASM9, writer) {
            @Override
            public void visit(
                    int version,
                    int access,
                    String name,
                    @Nullable String signature,
                    @Nullable String parent,
                    String[] interfaces) {
                super.visit(
                        version,
                        access,
                        name,
                        signature,
                        parent == null ? null : subclasses.getOrDefault(parent, parent),
                        interfaces);
            }

            @Override
            public MethodVisitor visitMethod(
                    int access,
                    String name,
                    String descriptor,
                    @Nullable String signature,
                    String @Nullable [] thrown) {
                return new MethodVisitor(Opcodes.ASM9, super.visitMethod(access, name, descriptor, signature, thrown)) {

                    @Override
                    public void visitTypeInsn(int opcode, String type) {
                        super.visitTypeInsn(opcode, opcode == Opcodes.NEW ? subclasses.getOrDefault(type, type) : type);
                    }

                    @Override
                    public void visitMethodInsn(
                            int opcode, String type, String method, String shape, boolean isInterface) {
                        if (method.equals("<init>")) {
                            super.visitMethodInsn(opcode, subclasses.getOrDefault(type, type), method, shape, false);
                        } else if (opcode == Opcodes.INVOKEVIRTUAL && type.equals(owner) && methods.contains(method)) {
                            super.visitMethodInsn(
                                    Opcodes.INVOKESTATIC,
                                    hooks,
                                    method,
                                    "(L" + owner + ";" + shape.substring(1),
                                    false);
                        } else {
                            super.visitMethodInsn(opcode, type, method, shape, isInterface);
                        }
                    }
                };
            }
        };
        reader.accept(redirecting, 0);
        return withVersionOf(classFile, writer);
    }

    /** Restores the class file version, which {@link ClassSummary#readerOf} may have lowered. */
    static byte[] withVersionOf(byte[] original, ClassWriter writer) {
        byte[] bytes = writer.toByteArray();
        System.arraycopy(original, 4, bytes, 4, 4);
        return bytes;
    }

    private static final class MethodPatcher extends ClassVisitor {
        private final String owner;
        private final boolean hasFrames;
        private final List<Patch> patches;

        MethodPatcher(ClassWriter writer, String owner, boolean hasFrames, List<Patch> patches) {
            super(Opcodes.ASM9, writer);
            this.owner = owner;
            this.hasFrames = hasFrames;
            this.patches = patches;
        }

        @Override
        public @Nullable MethodVisitor visitMethod(
                int access, String name, String descriptor, @Nullable String signature, String @Nullable [] thrown) {
            MethodVisitor code = super.visitMethod(access, name, descriptor, signature, thrown);
            for (Patch patch : patches) {
                if ((access & Opcodes.ACC_ABSTRACT) == 0
                        && (name + descriptor).matches("(" + patch.methods() + ").*")) {
                    code.visitCode();
                    Type method = Type.getMethodType(descriptor);
                    if (begin(code, patch, name, method, (access & Opcodes.ACC_STATIC) == 0)) {
                        // Without this wrapper ASM would copy the original method and drop the patch.
                        return new MethodVisitor(Opcodes.ASM9, code) {};
                    }
                    code.visitMaxs(0, 0);
                    return null;
                }
            }
            return code;
        }

        /** Writes the patch at the start of a method, and returns whether the original code follows. */
        private boolean begin(MethodVisitor code, Patch patch, String name, Type method, boolean hasReceiver) {
            Type result = method.getReturnType();
            switch (patch.change()) {
                case SKIP -> {
                    if (!patch.hook().isEmpty()) {
                        call(code, patch.hook(), "()V");
                    }
                    if (result.getSort() != Type.VOID) {
                        code.visitInsn(Opcodes.ACONST_NULL);
                    }
                    code.visitInsn(result.getOpcode(Opcodes.IRETURN));
                }
                case NOTE -> call(code, patch.hook(), "()V");
                case SKIP_IF -> {
                    Label goOn = new Label();
                    call(code, patch.hook(), "()Z");
                    code.visitJumpInsn(Opcodes.IFEQ, goOn);
                    code.visitInsn(Opcodes.RETURN);
                    code.visitLabel(goOn);
                    if (hasFrames) {
                        code.visitFrame(Opcodes.F_SAME, 0, null, 0, null);
                    }
                    code.visitInsn(Opcodes.NOP);
                }
                case FILTER -> {
                    code.visitVarInsn(Opcodes.ALOAD, hasReceiver ? 1 : 0);
                    call(code, patch.hook(), "(Ljava/lang/String;)Ljava/lang/String;");
                    code.visitVarInsn(Opcodes.ASTORE, hasReceiver ? 1 : 0);
                }
                case TELL, REPLACE -> {
                    boolean replaces = patch.change() == Change.REPLACE;
                    List<Type> passed = new ArrayList<>(List.of(method.getArgumentTypes()));
                    passed.subList(Math.min(patch.parameters(), passed.size()), passed.size())
                            .clear();
                    passed.addAll(0, hasReceiver ? List.of(Type.getObjectType(owner)) : List.of());
                    for (int slot = 0; slot < passed.size(); slot++) {
                        code.visitVarInsn(Opcodes.ALOAD, slot);
                    }
                    call(
                            code,
                            patch.hook() + "." + name,
                            Type.getMethodDescriptor(replaces ? result : Type.VOID_TYPE, passed.toArray(new Type[0])));
                    if (replaces) {
                        code.visitInsn(result.getOpcode(Opcodes.IRETURN));
                    }
                }
            }
            return patch.change() != Change.SKIP && patch.change() != Change.REPLACE;
        }

        private static void call(MethodVisitor code, String hook, String descriptor) {
            int dot = hook.indexOf('.');
            code.visitMethodInsn(
                    Opcodes.INVOKESTATIC, hook.substring(0, dot), hook.substring(dot + 1), descriptor, false);
        }
    }
}
