package dev.dopar.internal.program;

import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * A source file, compiled in memory with debug information. Other sources that it names are found beside it, and its libraries in its {@link Dependencies}.
 *
 * @param classes its top-level classes, first the one that has the file's name
 */
public record SourceFile(ProgramLoader loader, List<Class<?>> classes) {

    /** The property changes when a program runs. */
    private static final List<Path> OWN_CLASS_PATH = ProgramLoader.parse(System.getProperty("java.class.path"));

    /** Throws {@link BadUsage} with the compiler's messages. */
    public static SourceFile compile(Path file, List<Path> given) {
        List<Path> classPath = new ArrayList<>(given);
        CompiledSources.Entry compiled;
        try {
            String text = read(file);
            if (text.contains("//DEPS")) {
                addDependencies(new Dependencies(file, text), classPath);
            }
            List<Path> visible = new ArrayList<>(classPath);
            visible.addAll(OWN_CLASS_PATH);
            CompiledSources cache = new CompiledSources(file, text, visible);
            compiled = cache.find();
            if (compiled == null) {
                compiled = InMemoryCompiler.compile(file, text, visible);
                cache.keep(compiled);
            }
        } catch (IOException e) {
            throw BadUsage.cannot("read " + file, e);
        }
        ProgramLoader loader = new ProgramLoader(classPath, compiled.classes());
        return new SourceFile(
                loader,
                compiled.own().stream()
                        .<Class<?>>map(loader::require)
                        .filter(type -> type.getEnclosingClass() == null)
                        .sorted(Comparator.comparing(type -> !file.endsWith(type.getSimpleName() + ".java")))
                        .toList());
    }

    private static void addDependencies(Dependencies dependencies, List<Path> classPath) {
        try {
            classPath.addAll(dependencies.classPath());
        } catch (BadUsage e) {
            if (classPath.isEmpty()) {
                throw e;
            }
            System.err.println("dopar: going on with --classpath alone. " + e.getMessage());
        }
    }

    /** Without a byte-order mark. */
    private static String read(Path file) throws IOException {
        try {
            String text = Files.readString(file);
            return text.startsWith("\uFEFF") ? text.substring(1) : text;
        } catch (CharacterCodingException e) {
            throw new BadUsage(file + " is not in UTF-8. Save it again in that encoding.");
        }
    }
}
