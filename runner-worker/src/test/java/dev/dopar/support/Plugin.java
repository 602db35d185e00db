package dev.dopar.support;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Task;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import javax.tools.ToolProvider;

/** Code that is compiled during a test, and lives in a class loader of its own. */
public final class Plugin {
    private Plugin() {}

    /** Compiles a class named Plugin, whose static method {@code task()} returns a {@code Task<Integer, Object>}. */
    public static Path compile(Path directory, String members, String... options) throws IOException {
        Files.createDirectories(directory);
        Path source = Files.writeString(
                directory.resolve("Plugin.java"), "import dev.dopar.*; public class Plugin {" + members + "}");
        List<String> arguments = new ArrayList<>(List.of(options));
        Collections.addAll(arguments, "-proc:none", "-cp", System.getProperty("java.class.path"), source.toString());
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(new String[0])))
                .isZero();
        return directory;
    }

    @SuppressWarnings("unchecked")
    public static Task<Integer, Object> load(Path classes) throws ReflectiveOperationException, IOException {
        ClassLoader loader = new URLClassLoader(new URL[] {classes.toUri().toURL()}, Plugin.class.getClassLoader());
        return (Task<Integer, Object>)
                loader.loadClass("Plugin").getMethod("task").invoke(null);
    }
}
