package dev.dopar.internal.bytecode;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassTooLargeException;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Rewrites the user's classes for workers, so that a worker sees each use of a static field or of an enum constant's
 * field. Each such field gets a generated class, its guard:
 *
 * <pre>{@code
 * public static void touch() { if (!ready) StaticFieldInstaller.touched(Guard.class); }   // before each use
 * public static T current(T own) { return replaced ? value : own; }                       // after reading a final one
 * }</pre>
 *
 * The second method is needed because compiled code keeps the first value that it finds in a static final field. With a
 * class for each field, the JIT compiler sees which branches are never taken, and leaves them out.
 */
public final class StaticFieldGuards {
    public static final String READY = "ready";
    public static final String REPLACED = "replaced";
    public static final String VALUE = "value";

    private static final String INFIX = "$Dopar$Guard$";
    private static final String HOOK = "dev/dopar/internal/closure/StaticFieldInstaller";

    private StaticFieldGuards() {}

    /** Returns whether the field holds state that a job sends: a static field, or a field of an enum's constants. */
    public static boolean isVariable(Field field) {
        if (field.isSynthetic() || field.isEnumConstant()) {
            return false;
        } else if (Modifier.isFinal(field.getModifiers()) && ClassOrigin.isLogger(field.getType())) {
            return false;
        }
        return Modifier.isStatic(field.getModifiers()) || Enum.class.isAssignableFrom(field.getDeclaringClass());
    }

    /** Returns the name of the class whose field the named class guards, or null if that is no guard. */
    public static @Nullable String ownerOf(String className) {
        int infix = className.indexOf(INFIX);
        return infix < 0 ? null : className.substring(0, infix);
    }

    /** Returns the field that the named guard belongs to. */
    public static Field fieldOf(Class<?> owner, String guardName) throws NoSuchFieldException {
        return owner.getDeclaredField(guardName.substring(owner.getName().length() + INFIX.length()));
    }

    public static String nameOf(Field field) {
        return field.getDeclaringClass().getName() + INFIX + field.getName();
    }

    /** Removes the guards from a message in which the JVM describes the expression that was null. */
    public static String withoutGuards(String message) {
        return message.replaceAll(
                        "the return value of (\"\\S+)\\$Dopar\\$Guard\\$(\\S+?)\\.current\\([^)]*\\)\"", "$1.$2\"")
                .replaceAll("\\$Dopar\\$Guard\\$(\\S+?)\\.current\\([^)]*\\)", ".$1");
    }

    /** Returns the class file with guards, or nothing if it needs none. Adds the guarded fields to {@code guarded}. */
    public static byte[] rewrite(Class<?> type, byte[] classFile, Predicate<Class<?>> isUsers, Set<Field> guarded) {
        ClassReader reader = ClassSummary.readerOf(classFile);
        ClassWriter writer = new ClassWriter(reader, 0);
        reader.accept(
                new ClassVisitor(Opcodes.ASM9, writer) {
                    @Override
                    public MethodVisitor visitMethod(
                            int access,
                            String name,
                            String descriptor,
                            @Nullable String signature,
                            String @Nullable [] thrown) {
                        MethodVisitor code = super.visitMethod(access, name, descriptor, signature, thrown);
                        return new Guarding(code, type, name.equals("<clinit>"), isUsers, guarded);
                    }
                },
                0);
        try {
            return guarded.isEmpty() ? new byte[0] : ClassPatcher.withVersionOf(classFile, writer);
        } catch (MethodTooLargeException | ClassTooLargeException e) {
            // The fields that this class reads are still sent ahead.
            return new byte[0];
        }
    }

    /** Generates a field's guard. */
    public static byte[] generate(Field field) {
        String name = nameOf(field).replace('.', '/');
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        writer.visit(Opcodes.V17, ACC_PUBLIC | ACC_FINAL | ACC_SYNTHETIC, name, null, "java/lang/Object", null);
        writer.visitField(ACC_PUBLIC | ACC_STATIC, READY, "Z", null, null);
        MethodVisitor touch = writer.visitMethod(ACC_PUBLIC | ACC_STATIC, "touch", "()V", null, null);
        Label done = new Label();
        touch.visitFieldInsn(Opcodes.GETSTATIC, name, READY, "Z");
        touch.visitJumpInsn(Opcodes.IFNE, done);
        touch.visitLdcInsn(Type.getObjectType(name));
        touch.visitMethodInsn(Opcodes.INVOKESTATIC, HOOK, "touched", "(Ljava/lang/Class;)V", false);
        touch.visitLabel(done);
        touch.visitFrame(Opcodes.F_SAME, 0, null, 0, null);
        touch.visitInsn(Opcodes.RETURN);
        touch.visitMaxs(0, 0);
        if (isStaticFinal(field)) {
            Type type = Type.getType(field.getType());
            writer.visitField(ACC_PUBLIC | ACC_STATIC, REPLACED, "Z", null, null);
            writer.visitField(ACC_PUBLIC | ACC_STATIC, VALUE, type.getDescriptor(), null, null);
            MethodVisitor current = writer.visitMethod(
                    ACC_PUBLIC | ACC_STATIC, "current", Type.getMethodDescriptor(type, type), null, null);
            Label own = new Label();
            current.visitFieldInsn(Opcodes.GETSTATIC, name, REPLACED, "Z");
            current.visitJumpInsn(Opcodes.IFEQ, own);
            current.visitFieldInsn(Opcodes.GETSTATIC, name, VALUE, type.getDescriptor());
            current.visitInsn(type.getOpcode(Opcodes.IRETURN));
            current.visitLabel(own);
            current.visitFrame(Opcodes.F_SAME, 0, null, 0, null);
            current.visitVarInsn(type.getOpcode(Opcodes.ILOAD), 0);
            current.visitInsn(type.getOpcode(Opcodes.IRETURN));
            current.visitMaxs(0, 0);
        }
        return writer.toByteArray();
    }

    public static boolean isStaticFinal(Field field) {
        return Modifier.isStatic(field.getModifiers()) && Modifier.isFinal(field.getModifiers());
    }

    private static final class Guarding extends MethodVisitor {
        private final Class<?> type;
        private final boolean isInitializer;
        private final Predicate<Class<?>> isUsers;
        private final Set<Field> guarded;

        Guarding(
                MethodVisitor code,
                Class<?> type,
                boolean isInitializer,
                Predicate<Class<?>> isUsers,
                Set<Field> guarded) {
            super(Opcodes.ASM9, code);
            this.type = type;
            this.isInitializer = isInitializer;
            this.isUsers = isUsers;
            this.guarded = guarded;
        }

        @Override
        public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
            Field field = ClassHierarchy.field(type, new MethodSummary.Member(owner, name, descriptor));
            // An initializer builds its class's own values, and only an initializer or a constructor assigns a final
            // one.
            boolean isAssigned = opcode == Opcodes.PUTSTATIC || opcode == Opcodes.PUTFIELD;
            if (field == null
                    || !isVariable(field)
                    || !isUsers.test(field.getDeclaringClass())
                    || (isInitializer && field.getDeclaringClass() == type)
                    || (isAssigned && Modifier.isFinal(field.getModifiers()))) {
                super.visitFieldInsn(opcode, owner, name, descriptor);
                return;
            }
            guarded.add(field);
            String guard = nameOf(field).replace('.', '/');
            super.visitMethodInsn(Opcodes.INVOKESTATIC, guard, "touch", "()V", false);
            super.visitFieldInsn(opcode, owner, name, descriptor);
            if (isStaticFinal(field)) {
                super.visitMethodInsn(
                        Opcodes.INVOKESTATIC, guard, "current", "(" + descriptor + ")" + descriptor, false);
            }
        }
    }
}
