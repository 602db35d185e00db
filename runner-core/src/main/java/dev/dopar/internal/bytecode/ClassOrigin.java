package dev.dopar.internal.bytecode;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.security.CodeSource;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;

/** Tells whether a class belongs to the JDK, dopar, a library or the user, and finds its class file. */
public final class ClassOrigin {
    private static final int CONSTANT_CLASS = 7;
    private static final List<String> LOGGING = List.of(
            "org.slf4j.", "ch.qos.logback.", "org.apache.logging.", "org.apache.log4j.", "org.apache.commons.logging.");

    private static final List<String> LOGGERS = List.of(
            "org.slf4j.Logger",
            "org.apache.logging.log4j.Logger",
            "org.apache.log4j.Category",
            "org.apache.commons.logging.Log");

    private ClassOrigin() {}

    public static boolean isJdk(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        if (loader == null || loader == ClassLoader.getPlatformClassLoader()) {
            return true;
        }
        Module module = type.getModule();
        return module.isNamed()
                && module.getLayer() == ModuleLayer.boot()
                && module.getName().startsWith("jdk.");
    }

    public static boolean isDopar(Class<?> type) {
        String name = type.getPackageName();
        return name.equals("dev.dopar")
                || name.equals("dev.dopar.local")
                || name.equals("dev.dopar.spark")
                || name.startsWith("dev.dopar.internal");
    }

    /**
     * Returns whether {@code type} is the user's own, given one class that surely is. Classes in directories or in
     * memory are the user's. So are those in the jar of {@code userClass}, unless dopar is shaded into it. In that
     * case, as in any other jar, a class is the user's if its package has the same organisation prefix.
     */
    public static boolean isUserClass(Class<?> type, Class<?> userClass) {
        if (isJdk(type) || isDopar(type) || type.isArray()) {
            return false;
        }
        String location = location(type);
        if (!location.endsWith(".jar") && !location.endsWith(".jar!/") && !location.startsWith("jrt:")) {
            return true;
        }
        if (location.equals(location(userClass)) && !location.equals(location(ClassOrigin.class))) {
            return true;
        }
        return organisation(type).equals(organisation(userClass));
    }

    /** Returns whether {@code type} is a library's. Logging libraries do not count: workers configure those apart. */
    public static boolean isLibraryClass(Class<?> type, Class<?> userClass) {
        return !type.isArray() && !isJdk(type) && !isDopar(type) && !isLogging(type) && !isUserClass(type, userClass);
    }

    /** Returns a key that the classes of one library share, even in a jar that holds several libraries. */
    public static String libraryOf(Class<?> type) {
        return location(type) + organisation(type);
    }

    /** Returns whether two classes come from one jar, and from one organisation's packages in it. */
    public static boolean areInOneJar(Class<?> one, Class<?> other) {
        return location(one).contains(".jar") && libraryOf(one).equals(libraryOf(other));
    }

    public static boolean hasClassFile(Class<?> type) {
        return ClassSummary.of(type).classFile != null;
    }

    /** Returns a hash of the class file, which changes with any edit of the class. */
    public static int classFileHash(Class<?> type) {
        return ClassSummary.of(type).classFileHash;
    }

    /** Passes the class file to a visitor. Does nothing if the class has no file. */
    public static void read(Class<?> type, ClassVisitor visitor) {
        byte[] classFile = ClassSummary.of(type).classFile;
        if (classFile != null) {
            ClassSummary.readerOf(classFile).accept(visitor, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
        }
    }

    public static boolean isLogging(Class<?> type) {
        for (String prefix : LOGGING) {
            if (type.getName().startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }

    /** Returns whether the type is that of a logging library's loggers. */
    public static boolean isLogger(Class<?> type) {
        return LOGGERS.stream().anyMatch(logger -> isLogging(type) && ClassHierarchy.isA(type, logger));
    }

    /** Returns the URL of the jar or directory that holds {@code type}, or "" if there is none. */
    public static String location(Class<?> type) {
        CodeSource source = type.getProtectionDomain().getCodeSource();
        URL url = source == null ? null : source.getLocation();
        return url == null ? "" : url.toString();
    }

    /** Returns the classes outside {@code java.*} that a class file names in its constants or in any descriptor. */
    public static Set<String> mentionedIn(byte[] classFile) {
        Set<String> names = new HashSet<>();
        ClassReader reader = ClassSummary.readerOf(classFile);
        char[] buffer = new char[reader.getMaxStringLength()];
        for (int item = 1; item < reader.getItemCount(); item++) {
            int offset = reader.getItem(item);
            if (offset > 0 && reader.readByte(offset - 1) == CONSTANT_CLASS) {
                names.add(reader.readUTF8(offset, buffer).replace('/', '.'));
            }
        }
        Matcher described = Pattern.compile("L([\\p{L}\\p{N}_$/]+)[;<]").matcher(new String(classFile, UTF_8));
        for (int from = 0; described.find(from); from = described.start() + 1) {
            names.add(described.group(1).replace('/', '.'));
        }
        names.removeIf(name -> name.startsWith("[") || name.startsWith("java."));
        return names;
    }

    /** Returns the part of a package name that identifies its owner, such as {@code com.acme}. */
    private static String organisation(Class<?> type) {
        String[] parts = type.getPackageName().split("\\.", -1);
        boolean reversedDomain = parts[0].length() <= 3 && !parts[0].equals("app");
        boolean codeHost = parts.length > 1 && parts[1].equals("github");
        int length = codeHost ? 3 : reversedDomain ? 2 : 1;
        return String.join(".", Arrays.copyOf(parts, Math.min(length, parts.length)));
    }

    /** Returns the class file of one of dopar's classes, without loading the class. */
    public static byte[] doparClassFile(String name) throws ClassNotFoundException {
        try (InputStream in =
                ClassOrigin.class.getClassLoader().getResourceAsStream(name.replace('.', '/') + ".class")) {
            if (in == null) {
                throw new ClassNotFoundException(name);
            }
            return in.readAllBytes();
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    public static boolean isJdkModule(String name) {
        return name.startsWith("java.") || name.startsWith("jdk.");
    }
}
