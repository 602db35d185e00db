package dev.dopar.internal.cli.program;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.launch.DoparHome;
import dev.dopar.internal.backend.launch.JvmOptionVariables;
import dev.dopar.internal.backend.launch.WindowsCommandLine;
import dev.dopar.internal.util.PrivateTempDirectory;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Resolves the libraries that a source file names in JBang's {@code //DEPS} lines. The user's own Maven fetches them,
 * so that its mirrors, proxies and credentials apply. The class path is cached, unless a version is a snapshot or a
 * range.
 */
final class SourceDependencies {
    private static final Pattern LINE = Pattern.compile("^//DEPS[ \\t]+(.*?)(?:[ \\t]//.*)?$", Pattern.MULTILINE);
    private static final Pattern COORDINATES =
            Pattern.compile("([\\w.-]+):([\\w.-]+)(?::([\\w.+\\[\\](),-]+)(?::([\\w.-]+))?)?(?:@(\\w+))?");
    private static final String GOAL = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:build-classpath";

    private final Path source;
    private final List<String> named = new ArrayList<>();

    SourceDependencies(Path source, CharSequence text) {
        this.source = source;
        for (Matcher line = LINE.matcher(text); line.find(); ) {
            // A comma separates coordinates, except inside a range of versions.
            for (String word : line.group(1).strip().split("[\\s;]+|,(?![^\\[(]*[\\])])", -1)) {
                // The command itself supplies dopar.
                if (!word.isEmpty() && !word.startsWith("dev.dopar:")) {
                    named.add(word);
                }
            }
        }
    }

    /** Returns the jars. Throws {@link UsageException} if they cannot be resolved. */
    List<Path> classPath() {
        if (named.isEmpty()) {
            return List.of();
        }
        String pom = pom();
        try {
            Path cache = DoparHome.create(DoparHome.path().resolve("deps"))
                    .resolve(UUID.nameUUIDFromBytes(pom.getBytes(UTF_8)) + ".classpath");
            boolean versionMayChange =
                    named.stream().anyMatch(word -> word.matches(".*(SNAPSHOT|LATEST|:RELEASE|[\\[(+]).*"));
            if (versionMayChange
                    || !Files.exists(cache)
                    || !read(cache).stream().allMatch(Files::exists)) {
                resolve(pom, cache);
            }
            return read(cache);
        } catch (IOException e) {
            throw UsageException.cannot("keep the class path of " + source + " in " + DoparHome.path(), e);
        }
    }

    private String pom() {
        StringBuilder boms = new StringBuilder();
        StringBuilder libraries = new StringBuilder();
        for (String word : named) {
            Matcher parts = COORDINATES.matcher(word);
            if (!parts.matches()) {
                throw new UsageException(source + " has \"//DEPS " + word + "\". Write it as group:artifact:version.");
            }
            boolean isBom = "pom".equals(parts.group(5));
            if (parts.group(3) == null && boms.isEmpty()) {
                throw new UsageException(source + " has \"//DEPS " + word + "\", which names no version. Write it as "
                        + word + ":VERSION.");
            }
            StringBuilder element = (isBom ? boms : libraries).append("<dependency>");
            List<String> tags = List.of("groupId", "artifactId", "version", "classifier", "type");
            for (int i = 0; i < tags.size(); i++) {
                String value = parts.group(i + 1);
                if (value != null) {
                    // JBang's "1.2+" is that version or any later.
                    element.append(
                            "<%1$s>%2$s</%1$s>".formatted(tags.get(i), value.replaceFirst("^(.+)\\+$", "[$1,)")));
                }
            }
            element.append(isBom ? "<scope>import</scope>" : "").append("</dependency>");
        }
        return "<project><modelVersion>4.0.0</modelVersion><groupId>script</groupId><artifactId>script</artifactId>"
                + "<version>0</version><dependencyManagement><dependencies>" + boms
                + "</dependencies></dependencyManagement><dependencies>" + libraries + "</dependencies></project>";
    }

    private void resolve(String pom, Path cache) throws IOException {
        System.err.println("dopar: resolving " + String.join(", ", named) + " with Maven...");
        PrivateTempDirectory directory = PrivateTempDirectory.create(requireNonNull(cache.getParent()));
        try {
            Files.writeString(directory.path().resolve("pom.xml"), pom);
            runMaven(directory.path());
            Files.move(directory.path().resolve("classpath"), cache, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            directory.removeOrphans();
            directory.delete();
        }
    }

    private void runMaven(Path directory) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(
                        WindowsCommandLine.IS_WINDOWS ? "mvn.cmd" : "mvn",
                        "-B",
                        "-q",
                        GOAL,
                        "-DincludeScope=runtime",
                        "-DoutputEncoding=UTF-8",
                        "-Dmdep.outputFile=classpath")
                .directory(directory.toFile())
                .redirectErrorStream(true);
        new JvmOptionVariables(System.getenv()).applyTo(builder.environment());
        Process maven;
        try {
            maven = builder.start();
        } catch (IOException e) {
            throw new UsageException("The //DEPS of " + source
                    + " need Maven, and mvn is not on the PATH. Install it, or give the jars with --classpath.");
        }
        maven.getOutputStream().close();
        String output = new String(maven.getInputStream().readAllBytes(), Charset.defaultCharset());
        if (maven.onExit().join().exitValue() != 0) {
            throw new UsageException("Maven cannot resolve the //DEPS of " + source
                    + ". Check the names, and the network or your settings.xml.\n  " + errorIn(output));
        }
    }

    private static String errorIn(String output) {
        List<String> lines =
                output.replaceAll("\\e\\[[\\d;]*m", "").strip().lines().toList();
        return lines.stream()
                .filter(line -> line.startsWith("[ERROR]") && !line.contains("problems were encountered"))
                .findFirst()
                .orElse(lines.isEmpty() ? "It printed nothing." : lines.get(0))
                .replaceAll(
                        "^\\[ERROR] *|Failed to execute goal.*? for project script:script:jar:0:? *| -> \\[Help \\d+]",
                        "");
    }

    private static List<Path> read(Path cache) throws IOException {
        return ProgramClassLoader.parse(Files.readString(cache).strip());
    }
}
