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
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.objectweb.asm.Handle;

/**
 * Hashes bytecode, so that a checkpoint can tell whether a task's code has changed. The compiler numbers lambdas, so
 * their names change with unrelated edits. A lambda is therefore hashed by its instructions, where it is created.
 */
public enum CodeDigest {
    /** Also leaves out the numbers that the compiler gives to anonymous classes and to the cases of a switch on an enum. */
    STABLE,
    /** Keeps those numbers, as the checkpoints of release 0.1 and all batch journals do. */
    AS_COMPILED;

    private static final Pattern NUMBERED =
            Pattern.compile("(?<![\\p{L}\\p{N}_$/.])[\\p{L}\\p{N}_$/.]+\\$\\d[\\p{L}\\p{N}_$]*");

    private static final ClassCache<Map<String, List<Object>>> LISTINGS = ClassCache.of(InstructionListing::of);
    private static final ClassCache<String> CONTENTS = ClassCache.of(CodeDigest::contentOf);

    /** Returns a digest of the code that a lambda or method reference runs. */
    public String of(LambdaDescriptor descriptor) {
        Handle body = new Handle(
                descriptor.bodyKind(),
                descriptor.bodyOwner(),
                descriptor.bodyName(),
                descriptor.bodyDescriptor(),
                false);
        return sha256(List.of(describe(descriptor.host(), body)));
    }

    static List<Object> instructionsOf(Class<?> owner, String signature) {
        return LISTINGS.get(owner).getOrDefault(signature, List.of());
    }

    /** Returns the text that a digest of the reachable code hashes: a line for each method and each class. */
    public Set<String> linesOf(ReachableCode code) {
        return lines(this == STABLE ? code.withReflection() : code);
    }

    /** Returns a digest of what code may do with one of the user's classes, if it is given the {@link Class}. */
    public String ofReflectionOn(Class<?> type, Class<?> userClass) {
        try {
            return sha256(lines(new ReachabilityAnalysis(userClass).fromReflectionOn(type)));
        } catch (LinkageError | TypeNotPresentException e) {
            // A field's type needs a missing optional library.
            return CONTENTS.get(type);
        }
    }

    private Set<String> lines(ReachableCode reachable) {
        Set<String> lines = new TreeSet<>();
        reachable.methods.forEach((method, owner) -> {
            if (!isLambdaBody(method.name)) {
                lines.add(withStableNames(
                                owner, owner.getName() + " " + method.name + method.descriptor + method.initializes)
                        + " " + of(owner, method));
            }
        });
        for (Object declaration : reachable.declarations) {
            if (declaration instanceof LambdaDescriptor descriptor) {
                lines.add(of(descriptor));
            } else if (declaration instanceof Field field) {
                for (MethodSummary part : partsFor(field)) {
                    lines.add(field.getName() + " " + of(field.getDeclaringClass(), part));
                }
            } else {
                Class<?> type = (Class<?>) declaration;
                lines.add(withStableNames(
                        type,
                        declarationOf(type)
                                + (this == STABLE
                                        ? ClassSummary.of(type).signature + ClassAnnotations.of(type).defaults
                                        : "")));
            }
        }
        return lines;
    }

    /** Returns a digest of the reachable instructions. Comments, line numbers and local names do not affect it. */
    public String of(ReachableCode reachable) {
        return sha256(linesOf(reachable));
    }

    /** Replaces the number in each anonymous or local class's name by a digest of that class's code. */
    public String withStableNames(Class<?> from, String text) {
        return this == AS_COMPILED || text.indexOf('$') < 0
                ? text
                : NUMBERED.matcher(text).replaceAll(name -> Matcher.quoteReplacement(stableName(from, name.group())));
    }

    private static String stableName(Class<?> from, String text) {
        // In a descriptor, the name follows an L and perhaps the letters of primitive types.
        for (int start = 0;
                start >= 0 && start < text.length();
                start = text.indexOf('L', start) < 0 ? -1 : text.indexOf('L', start) + 1) {
            Class<?> type = ClassHierarchy.resolveOutsideJdk(from, text.substring(start));
            if (type != null) {
                return withoutNumbers(text) + CONTENTS.get(type);
            }
        }
        return text;
    }

    private static String contentOf(Class<?> type) {
        Set<String> lines = new TreeSet<>();
        LISTINGS.get(type)
                .forEach((method, code) -> lines.add(
                        withoutNumbers(method + (method.isEmpty() ? code : EnumSwitches.byName(type, code)))));
        return sha256(lines);
    }

    private static String withoutNumbers(String text) {
        return text.replaceAll("\\$\\d+", "\\$");
    }

    /** Returns the code that builds a field which the compiler has added. */
    private List<MethodSummary> partsFor(Field field) {
        ClassSummary summary = ClassSummary.of(field.getDeclaringClass());
        if (this == AS_COMPILED) {
            return summary.initializerParts;
        }
        return field.getName().startsWith(EnumSwitches.TABLE) ? List.of() : summary.partsThatBuild(field.getName());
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

    private String of(Class<?> owner, MethodSummary method) {
        List<Object> code = instructionsOf(owner, method.name + method.descriptor);
        code = this == STABLE ? EnumSwitches.byName(owner, code) : code;
        List<String> lines = new ArrayList<>();
        for (int i = method.firstInstruction; i < Math.min(code.size(), method.endInstruction); i++) {
            lines.add(describe(owner, code.get(i)));
        }
        return sha256(lines);
    }

    private String describe(Class<?> owner, Object item) {
        if (item instanceof List<?> items) {
            return items.stream().map(part -> describe(owner, part)).collect(Collectors.joining(" "));
        } else if (item instanceof Handle handle) {
            MethodSummary body = isLambdaBody(handle.getName())
                    ? ClassSummary.of(owner).methods.get(handle.getName() + handle.getDesc())
                    : null;
            return body == null
                    ? withStableNames(owner, handle.getOwner()) + "." + handle.getName()
                            + withStableNames(owner, handle.getDesc())
                    : withStableNames(owner, handle.getDesc()) + of(owner, body);
        }
        return withStableNames(owner, item.toString());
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
