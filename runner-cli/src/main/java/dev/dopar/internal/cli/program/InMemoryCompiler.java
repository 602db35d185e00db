package dev.dopar.internal.cli.program;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.tools.DiagnosticCollector;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;

/** Runs the JDK's compiler on a source file, with debug information. Sources that it names are found beside it. */
final class InMemoryCompiler {
    private static final Pattern PACKAGE = Pattern.compile("^\\s*package\\s+([\\w.]+)\\s*;", Pattern.MULTILINE);

    private static final String MISSING_PACKAGE = "compiler.err.doesnt.exist";

    private InMemoryCompiler() {}

    /** Throws {@link UsageException} with the compiler's messages. */
    static CompilationCache.Entry compile(Path file, String text, List<Path> classPath) throws IOException {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        if (compiler == null) {
            throw new UsageException(
                    "Compiling " + file + " needs a JDK, and this Java has no compiler. Set JAVA_HOME to a JDK.");
        }
        CompilationCache.Entry entry =
                new CompilationCache.Entry(new LinkedHashMap<>(), new ArrayList<>(), new HashMap<>());
        StringWriter messages = new StringWriter();
        try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, UTF_8)) {
            JavaFileObject source = sourceOf(file, text);
            Path root = rootOf(file, text);
            files.setLocationFromPaths(StandardLocation.CLASS_PATH, classPath);
            // These locations include the jars that manifests add.
            for (Path library : files.getLocationAsPaths(StandardLocation.CLASS_PATH)) {
                entry.searchedPaths().put(library, CompilationCache.stampOfLibrary(library));
            }
            files.setLocationFromPaths(StandardLocation.SOURCE_PATH, List.of(root));
            JavaFileManager inMemory = new ForwardingJavaFileManager<>(files) {
                @Override
                public Iterable<JavaFileObject> list(
                        Location location, String packageName, Set<JavaFileObject.Kind> kinds, boolean recurse)
                        throws IOException {
                    if (location == StandardLocation.SOURCE_PATH) {
                        entry.searchedPaths()
                                .computeIfAbsent(
                                        root.resolve(packageName.replace('.', '/')),
                                        CompilationCache::stampOfSearchedPath);
                    }
                    return super.list(location, packageName, kinds, recurse);
                }

                @Override
                public boolean contains(Location location, FileObject object) throws IOException {
                    return object == source || super.contains(location, object);
                }

                @Override
                public JavaFileObject getJavaFileForOutput(
                        Location location, String name, JavaFileObject.Kind kind, FileObject origin) {
                    if (origin == source) {
                        entry.own().add(name);
                    }
                    return outputTo(entry.classes(), name);
                }
            };
            List<String> options = List.of("-g", "-parameters", "-proc:none", "-nowarn", "-Xdiags:verbose");
            if (!compiler.getTask(messages, inMemory, null, options, null, List.of(source))
                    .call()) {
                // With a listener the writer gets no messages, and it words them better, so this is a second run.
                DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
                compiler.getTask(Writer.nullWriter(), inMemory, found, options, null, List.of(source))
                        .call();
                boolean lacksPackage =
                        found.getDiagnostics().stream().anyMatch(error -> MISSING_PACKAGE.equals(error.getCode()));
                throw new UsageException(file + " does not compile.\n"
                        + messages.toString().strip()
                        + (lacksPackage
                                ? "\nGive libraries with --classpath, or in //DEPS lines of " + file + " itself."
                                : ""));
            }
        }
        return entry;
    }

    /** Wraps the text as a source whose class need not have the file's name, as for {@code java Main.java}. */
    private static JavaFileObject sourceOf(Path file, String text) {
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
