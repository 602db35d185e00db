package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** A class's file and a {@link MethodSummary} of each method, cached. A class with no readable file has no methods. */
public final class ClassSummary {
    private static final ClassCache<ClassSummary> SUMMARIES = ClassCache.of(ClassSummary::new);

    /** The methods, by name and descriptor. */
    public final Map<String, MethodSummary> methods = new LinkedHashMap<>();

    /** The class initializer, split into parts by the static field that each part sets or fills. */
    final List<MethodSummary> initializerParts = new ArrayList<>();

    @Nullable
    String sourceFile;

    /** The generic supertypes, as the class file has them. */
    String signature = "";

    final byte @Nullable [] classFile;
    final int classFileHash;

    private ClassSummary(Class<?> type) {
        classFile = ClassFiles.of(type);
        classFileHash = Arrays.hashCode(classFile);
        if (classFile != null) {
            ClassNode node = new ClassNode();
            readerOf(classFile).accept(node, ClassReader.SKIP_FRAMES);
            sourceFile = node.sourceFile;
            signature = Objects.requireNonNullElse(node.signature, "");
            for (MethodNode method : node.methods) {
                methods.put(method.name + method.desc, MethodSummarizer.summarize(node.name, method, initializerParts));
            }
        }
    }

    /** Opens a class file as Java 17 at most. ASM refuses newer versions, though the parts read here are the same. */
    static ClassReader readerOf(byte[] classFile) {
        byte[] bytes = classFile.clone();
        bytes[6] = 0;
        bytes[7] = (byte) Math.min(bytes[7] & 0xff, Opcodes.V17);
        return new ClassReader(bytes);
    }

    public static ClassSummary of(Class<?> type) {
        return SUMMARIES.get(type);
    }

    /** Returns the methods, with the class initializer split into its parts. */
    List<MethodSummary> code() {
        Set<MethodSummary> all = new LinkedHashSet<>(methods.values());
        all.addAll(initializerParts);
        return new ArrayList<>(all);
    }

    /** Returns the parts of the class initializer that set a static field or mutate its value. */
    public List<MethodSummary> partsThatBuild(String field) {
        List<MethodSummary> parts = new ArrayList<>();
        for (MethodSummary part : initializerParts) {
            if (part.initializes.equals(field) || part.changesValueOf(field)) {
                parts.add(part);
            }
        }
        return parts;
    }
}
