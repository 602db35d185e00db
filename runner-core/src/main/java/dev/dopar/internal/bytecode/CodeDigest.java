package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.objectweb.asm.Handle;

/**
 * Hashes bytecode, so that a checkpoint can tell whether a task's code has changed. The compiler numbers lambdas, so
 * their names change with unrelated edits. A lambda is therefore hashed by its instructions, where it is created.
 */
public final class CodeDigest {
    private static final ClassCache<Map<String, List<Object>>> LISTINGS = ClassCache.of(InstructionListing::of);

    private CodeDigest() {}

    /** Returns a digest of the code that a lambda or method reference runs. */
    public static String of(LambdaDescriptor descriptor) {
        Handle body = new Handle(
                descriptor.bodyKind(),
                descriptor.bodyOwner(),
                descriptor.bodyName(),
                descriptor.bodyDescriptor(),
                false);
        return sha256(List.of(describe(descriptor.host(), body)));
    }

    static Set<String> linesOf(ReachableCode reachable) {
        Set<String> lines = new TreeSet<>();
        reachable.methods.forEach((method, owner) -> {
            if (!isLambdaBody(method.name)) {
                lines.add(owner.getName() + " " + method.name + method.descriptor + method.initializes + " "
                        + of(owner, method));
            }
        });
        for (Object declaration : reachable.declarations) {
            if (declaration instanceof LambdaDescriptor descriptor) {
                lines.add(of(descriptor));
            } else if (declaration instanceof Field field) {
                for (MethodSummary part : ClassSummary.of(field.getDeclaringClass()).initializerParts) {
                    lines.add(field.getName() + " " + of(field.getDeclaringClass(), part));
                }
            } else {
                lines.add(declarationOf((Class<?>) declaration));
            }
        }
        return lines;
    }

    /** Describes a class. Supertypes decide casts and overrides, and annotations decide how libraries treat it. */
    private static String declarationOf(Class<?> type) {
        List<String> supertypes = ClassHierarchy.supertypes(type).stream()
                .filter(supertype -> !ClassOrigin.isJdk(supertype) || supertype == type.getSuperclass())
                .map(Class::getName)
                .toList();
        return supertypes + " "
                + Arrays.stream(type.getInterfaces()).map(Class::getName).toList() + " "
                + LISTINGS.get(type).get(InstructionListing.DECLARATIONS);
    }

    private static String of(Class<?> owner, MethodSummary method) {
        List<Object> code = LISTINGS.get(owner).getOrDefault(method.name + method.descriptor, List.of());
        List<String> lines = new ArrayList<>();
        for (int i = method.firstInstruction; i < Math.min(code.size(), method.endInstruction); i++) {
            lines.add(describe(owner, code.get(i)));
        }
        return sha256(lines);
    }

    private static String describe(Class<?> owner, Object item) {
        if (item instanceof List<?> items) {
            return items.stream().map(part -> describe(owner, part)).collect(Collectors.joining(" "));
        } else if (item instanceof Handle handle) {
            MethodSummary body = isLambdaBody(handle.getName())
                    ? ClassSummary.of(owner).methods.get(handle.getName() + handle.getDesc())
                    : null;
            return body == null
                    ? handle.getOwner() + "." + handle.getName() + handle.getDesc()
                    : handle.getDesc() + of(owner, body);
        }
        return item.toString();
    }

    private static boolean isLambdaBody(String name) {
        return name.startsWith("lambda$");
    }

    static String sha256(Collection<String> lines) {
        MessageDigest digest = newSha256();
        for (String line : lines) {
            ByteBuffer text =
                    ByteBuffer.allocate(Integer.BYTES + 2 * line.length()).putInt(line.length());
            text.asCharBuffer().put(line);
            digest.update(text.array());
        }
        return HexFormat.of().formatHex(digest.digest());
    }

    public static MessageDigest newSha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK has SHA-256", e);
        }
    }
}
