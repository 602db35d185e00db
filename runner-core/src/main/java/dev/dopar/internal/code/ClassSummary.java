package dev.dopar.internal.code;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** What one class file says about its methods. A class with no readable file has none. */
final class ClassSummary {
    private static final ClassValue<ClassSummary> SUMMARIES = new ClassValue<>() {
        @Override
        protected ClassSummary computeValue(Class<?> type) {
            return new ClassSummary(type);
        }
    };

    /** By name and descriptor. */
    final Map<String, MethodSummary> methods = new LinkedHashMap<>();

    /** The class initializer, cut up by the static field that each part builds or fills. */
    final List<MethodSummary> initializerParts = new ArrayList<>();

    @Nullable
    String sourceFile;

    private ClassSummary(Class<?> type) {
        byte[] bytes = ClassOrigin.bytes(type);
        if (bytes != null) {
            readerOf(bytes).accept(new Reader(), ClassReader.SKIP_FRAMES);
        }
    }

    /** ASM refuses class files newer than itself, though the parts read here do not change. */
    static ClassReader readerOf(byte[] classFile) {
        byte[] bytes = classFile.clone();
        bytes[6] = 0;
        bytes[7] = (byte) Math.min(bytes[7] & 0xff, Opcodes.V17);
        return new ClassReader(bytes);
    }

    static ClassSummary of(Class<?> type) {
        return SUMMARIES.get(type);
    }

    private final class Reader extends ClassVisitor {
        Reader() {
            super(Opcodes.ASM9);
        }

        @Override
        public void visitSource(@Nullable String source, @Nullable String debug) {
            sourceFile = source;
        }

        @Override
        public MethodVisitor visitMethod(
                int access, String name, String descriptor, @Nullable String signature, String @Nullable [] thrown) {
            MethodSummary method = new MethodSummary(access, name, descriptor);
            methods.put(name + descriptor, method);
            return new MethodReader(method, initializerParts);
        }
    }
}
