package dev.dopar.internal.program;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.StringWriter;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;

/**
 * A source file, compiled in memory with debug information. Other sources that it names are found beside it, and its libraries in its {@link Dependencies}.
 *
 * @param classes its top-level classes, first the one that has the file's name
 */
public record SourceFile(ProgramLoader loader, List<Class<?>> classes) {
    private static final Pattern PACKAGE = Pattern.compile("^\\s*package\\s+([\\w.]+)\\s*;", Pattern.MULTILINE);

    /** Throws {@link BadUsage} with the compiler's messages. */
    public static SourceFile compile(Path file, List<Path> given) {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        if (compiler == null) {
            throw new BadUsage(
                    "Compiling " + file + " needs a JDK, and this Java has no compiler. Set JAVA_HOME to a JDK.");
        }
        List<Path> classPath = new ArrayList<>(given);
        Map<String, byte[]> compiled = new LinkedHashMap<>();
        List<String> own = new ArrayList<>();
        StringWriter messages = new StringWriter();
        try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, UTF_8)) {
            JavaFileObject source = sourceOf(file);
            addDependencies(new Dependencies(file, source.getCharContent(true)), classPath);
            List<Path> visible = new ArrayList<>(classPath);
            visible.addAll(ProgramLoader.parse(System.getProperty("java.class.path")));
            files.setLocationFromPaths(StandardLocation.CLASS_PATH, visible);
            files.setLocationFromPaths(
                    StandardLocation.SOURCE_PATH, List.of(rootOf(file, source.getCharContent(true))));
            JavaFileManager inMemory = new ForwardingJavaFileManager<>(files) {
                @Override
                public boolean contains(Location location, FileObject object) throws IOException {
                    return object == source || super.contains(location, object);
                }

                @Override
                public JavaFileObject getJavaFileForOutput(
                        Location location, String name, JavaFileObject.Kind kind, FileObject origin) {
                    if (origin == source) {
                        own.add(name);
                    }
                    return outputTo(compiled, name);
                }
            };
            List<String> options = List.of("-g", "-parameters", "-proc:none", "-nowarn", "-Xdiags:verbose");
            if (!compiler.getTask(messages, inMemory, null, options, null, List.of(source))
                    .call()) {
                throw new BadUsage(file + " does not compile.\n"
                        + messages.toString().strip()
                        + (messages.toString().contains("does not exist")
                                ? "\nGive libraries with --classpath, or in //DEPS lines of " + file + " itself."
                                : ""));
            }
        } catch (IOException e) {
            throw BadUsage.cannot("read " + file, e);
        }
        ProgramLoader loader = new ProgramLoader(classPath, compiled);
        return new SourceFile(
                loader,
                own.stream()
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

    /** As for {@code java Main.java}, the class need not have the file's name. */
    private static JavaFileObject sourceOf(Path file) throws IOException {
        String text;
        try {
            text = Files.readString(file).replaceFirst("^\uFEFF", "");
        } catch (CharacterCodingException e) {
            throw new BadUsage(file + " is not in UTF-8. Save it again in that encoding.");
        }
        return new SimpleJavaFileObject(file.toUri(), JavaFileObject.Kind.SOURCE) {
            @Override
            public String getName() {
                return file.toString();
            }

            @Override
            public CharSequence getCharContent(boolean ignoreEncodingErrors) {
                return text;
            }

            @Override
            public boolean isNameCompatible(String simpleName, Kind wanted) {
                return wanted == Kind.SOURCE && !simpleName.endsWith("-info");
            }
        };
    }

    private static Path rootOf(Path file, CharSequence text) {
        Path directory = requireNonNull(file.toAbsolutePath().normalize().getParent());
        Matcher declared = PACKAGE.matcher(text);
        Path packagePath = Path.of(declared.find() ? declared.group(1).replace('.', '/') : "");
        return packagePath.toString().isEmpty() || !directory.endsWith(packagePath)
                ? directory
                : directory.resolve("../".repeat(packagePath.getNameCount())).normalize();
    }

    private static JavaFileObject outputTo(Map<String, byte[]> compiled, String name) {
        return new SimpleJavaFileObject(Path.of("compiled.class").toUri(), JavaFileObject.Kind.CLASS) {
            @Override
            public OutputStream openOutputStream() {
                return new ByteArrayOutputStream() {
                    @Override
                    public void close() {
                        compiled.put(name, toByteArray());
                    }
                };
            }
        };
    }
}
