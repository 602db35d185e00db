package dev.dopar.internal.cli.program;

import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * A source file, compiled in memory with debug information. Other sources that it names are found beside it, and its
 * libraries through {@link SourceDependencies}.
 *
 * @param classes its top-level classes, starting with the one that has the file's name
 */
public record SourceFile(ProgramClassLoader loader, List<Class<?>> classes) {

    /** The command's own class path, read early because running a program changes the property. */
    private static final List<Path> OWN_CLASS_PATH = ProgramClassLoader.parse(System.getProperty("java.class.path"));

    /** Throws {@link UsageException} with the compiler's messages. */
    public static SourceFile compile(Path file, List<Path> given) {
        List<Path> classPath = new ArrayList<>(given);
        CompilationCache.Entry compiled;
        try {
            String text = read(file);
            if (text.contains("//DEPS")) {
                addDependencies(new SourceDependencies(file, text), classPath);
            }
            List<Path> visible = new ArrayList<>(classPath);
            visible.addAll(OWN_CLASS_PATH);
            CompilationCache cache = new CompilationCache(file, text, visible);
            compiled = cache.find();
            if (compiled == null) {
                compiled = InMemoryCompiler.compile(file, text, visible);
                cache.keep(compiled);
            }
        } catch (IOException e) {
            throw UsageException.cannot("read " + file, e);
        }
        ProgramClassLoader loader = new ProgramClassLoader(classPath, compiled.classes());
        return new SourceFile(
                loader,
                compiled.own().stream()
                        .<Class<?>>map(loader::require)
                        .filter(type -> type.getEnclosingClass() == null)
                        .sorted(Comparator.comparing(type -> !file.endsWith(type.getSimpleName() + ".java")))
                        .toList());
    }

    private static void addDependencies(SourceDependencies dependencies, List<Path> classPath) {
        try {
            classPath.addAll(dependencies.classPath());
        } catch (UsageException e) {
            if (classPath.isEmpty()) {
                throw e;
            }
            System.err.println("dopar: going on with --classpath alone. " + e.getMessage());
        }
    }

    /** Returns the file's text, without a byte-order mark. */
    private static String read(Path file) throws IOException {
        try {
            String text = Files.readString(file);
            return text.startsWith("\uFEFF") ? text.substring(1) : text;
        } catch (CharacterCodingException e) {
            throw new UsageException(file + " is not in UTF-8. Save it again in that encoding.");
        }
    }
}
