package dev.dopar.internal.cli.batch.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.TaskContext;
import dev.dopar.internal.backend.launch.ProcessTree;
import dev.dopar.internal.backend.launch.WindowsCommandLine;
import java.io.File;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/**
 * Gives a command the directory and the variables of the shell that started the batch, which a standing cluster's
 * workers do not have. They are sent as a system property, so they are not part of the task that a checkpoint compares.
 */
public final class ShellEnvironment {
    /** The charset in which the JVM encodes a command's arguments. */
    static final Charset CHARSET = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));

    /** The charset of commands' output. The C locale says ASCII, but commands pass UTF-8 through under it. */
    public static final Charset OUTPUT_CHARSET = CHARSET.equals(StandardCharsets.US_ASCII)
            ? UTF_8
            : WindowsCommandLine.IS_WINDOWS ? Charset.defaultCharset() : CHARSET;

    /** The property that the launcher sets if it overrides LC_ALL: "=" and the old value, or "" if it had none. */
    private static final String LOCALE = "dopar.batch.locale";

    private static final String PROPERTY = "dopar.batch.shell";

    private ShellEnvironment() {}

    /** Records this process's directory and variables for workers. Call it in the program, before the job. */
    public static void publish() {
        StringJoiner entries =
                new StringJoiner("\0").add(Path.of("").toAbsolutePath().toString());
        System.getenv().forEach((name, value) -> entries.add(name).add(value));
        System.setProperty(PROPERTY, entries.toString());
    }

    static Path resolve(String file) {
        String published = System.getProperty(PROPERTY);
        return published == null
                ? Path.of(file)
                : Path.of(published.substring(0, published.indexOf('\0'))).resolve(file);
    }

    static void applyTo(ProcessBuilder builder, int slot) {
        String published = System.getProperty(PROPERTY);
        Map<String, String> variables = builder.environment();
        if (published != null) {
            String[] entries = published.split("\0", -1);
            builder.directory(new File(entries[0]));
            variables.keySet().removeIf(name -> !name.equals(ProcessTree.MARK));
            for (int i = 1; i < entries.length; i += 2) {
                variables.putIfAbsent(entries[i], entries[i + 1]);
            }
            locate(builder.command(), variables.getOrDefault("PATH", ""));
        }
        String locale = System.getProperty(LOCALE);
        if (locale != null) {
            variables.compute("LC_ALL", (name, ours) -> locale.isEmpty() ? null : locale.substring(1));
        }
        variables.put("DOPAR_SLOT", Integer.toString(slot));
        variables.put(
                "DOPAR_SEED", Integer.toString(TaskContext.current().random().nextInt(Integer.MAX_VALUE)));
    }

    /** Finds the executable on the batch's PATH, since the JVM would search the worker's. */
    private static void locate(List<String> command, String path) {
        for (String directory : path.split(File.pathSeparator, -1)) {
            File candidate = new File(directory, command.get(0));
            if (!command.get(0).contains("/")
                    && candidate.isAbsolute()
                    && candidate.isFile()
                    && candidate.canExecute()) {
                command.set(0, candidate.getPath());
            }
        }
    }
}
