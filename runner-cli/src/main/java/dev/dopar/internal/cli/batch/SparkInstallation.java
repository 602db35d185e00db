package dev.dopar.internal.cli.batch;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.JdkAccess;
import dev.dopar.internal.cli.program.ProgramClassLoader;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.StringReader;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A class loader for the Spark installation that SPARK_HOME names, since the command bundles no Spark. */
final class SparkInstallation extends URLClassLoader {
    private static final String PACKAGE = "dev.dopar.internal.backend.spark.";

    /** The packages of java.base that Spark's own launcher opens. */
    private static final List<String> OPENED = List.of(
            "java.lang",
            "java.lang.invoke",
            "java.lang.reflect",
            "java.io",
            "java.net",
            "java.nio",
            "java.util",
            "java.util.concurrent",
            "java.util.concurrent.atomic",
            "jdk.internal.ref",
            "sun.nio.ch",
            "sun.nio.cs",
            "sun.security.action",
            "sun.util.calendar");

    private final Path configuration;

    private SparkInstallation(List<Path> classPath, Path configuration) {
        super(
                classPath.stream().map(ProgramClassLoader::urlOf).toArray(URL[]::new),
                ClassLoader.getPlatformClassLoader());
        this.configuration = configuration;
        OPENED.forEach(name -> JdkAccess.open(Object.class.getModule(), name, getUnnamedModule()));
    }

    /** Returns SPARK_HOME. Throws {@link UsageException} if anything that {@link #load} needs is missing. */
    static Path home() {
        String home = System.getenv("SPARK_HOME");
        if (home == null || !Files.isDirectory(Path.of(home, "jars"))) {
            throw new UsageException(
                    "--spark needs SPARK_HOME to name a Spark installation, which has a directory jars, but it is "
                            + (home == null ? "not set." : Text.value(home) + "."));
        }
        adapter();
        return Path.of(home);
    }

    /** Creates the loader, and writes the jar that executors get into {@code scratch}. */
    static SparkInstallation load(Path scratch) throws IOException {
        Path home = home();
        Path configuration = Path.of(Objects.requireNonNullElse(
                System.getenv("SPARK_CONF_DIR"), home.resolve("conf").toString()));
        List<Path> classPath = new ArrayList<>(List.of(configuration));
        classPath.addAll(ProgramClassLoader.parse(home.resolve("jars") + File.separator + "*"));
        for (String variable : List.of("HADOOP_CONF_DIR", "YARN_CONF_DIR", "SPARK_DIST_CLASSPATH")) {
            classPath.addAll(ProgramClassLoader.parse(Objects.requireNonNullElse(System.getenv(variable), "")));
        }
        // The command's own jar comes last, or Spark would find its copies of libraries.
        classPath.add(withAdapter(scratch.resolve("dopar-batch.jar")));
        return new SparkInstallation(classPath, configuration);
    }

    /** Returns the settings that spark-submit would take from spark-defaults.conf. */
    Map<String, String> defaults() throws IOException {
        Properties properties = new Properties();
        Path file = configuration.resolve("spark-defaults.conf");
        if (Files.exists(file)) {
            properties.load(new StringReader(Files.readString(file)));
        }
        Map<String, String> settings = new HashMap<>();
        properties
                .stringPropertyNames()
                .forEach(name -> settings.put(name, properties.getProperty(name).strip()));
        return settings;
    }

    /** Starts the Spark back end. This loader becomes the context loader of the thread, and of those it starts. */
    Backend start(Map<String, String> settings, Class<?> task, Consumer<Closeable> onOpen) {
        Thread.currentThread().setContextClassLoader(this);
        try {
            return (Backend) loadClass(PACKAGE + "BatchDriver")
                    .getMethod("start", Map.class, Class.class, Consumer.class)
                    .invoke(null, settings, task, onOpen);
        } catch (ReflectiveOperationException | LinkageError e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw new UsageException("Cannot start Spark from " + home() + ": "
                    + Text.oneLine(
                            cause instanceof IllegalStateException
                                    ? String.valueOf(cause.getMessage())
                                    : cause.toString(),
                            500));
        }
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        boolean shared = name.startsWith("org.slf4j.") || (name.startsWith("dev.dopar.") && !name.startsWith(PACKAGE));
        return shared ? SparkInstallation.class.getClassLoader().loadClass(name) : super.loadClass(name, resolve);
    }

    private static Path ownJar() {
        return Path.of(URI.create(ClassOrigin.location(SparkInstallation.class)));
    }

    /** Returns dopar-spark.jar, which is beside the command's jar or where a checkout builds it. */
    private static Path adapter() {
        return Stream.of("dopar-spark.jar", "../../runner-spark/target/dopar-spark.jar")
                .map(ownJar()::resolveSibling)
                .filter(Files::exists)
                .findFirst()
                .orElseThrow(() -> new UsageException("--spark needs dopar-spark.jar beside " + ownJar()
                        + ". Build it with mvn package, or unpack the whole archive."));
    }

    private static Path withAdapter(Path jar) throws IOException {
        Files.copy(ownJar(), jar);
        String directory = PACKAGE.replace('.', '/');
        try (FileSystem from = FileSystems.newFileSystem(adapter());
                FileSystem to = FileSystems.newFileSystem(jar);
                Stream<Path> classes = Files.list(from.getPath(directory))) {
            Files.createDirectories(to.getPath(directory));
            for (Path file : classes.toList()) {
                Files.copy(file, to.getPath(file.toString()));
            }
        }
        return jar;
    }
}
