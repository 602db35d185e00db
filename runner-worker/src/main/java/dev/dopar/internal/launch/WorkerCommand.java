package dev.dopar.internal.launch;

import dev.dopar.internal.code.JdkAccess;
import dev.dopar.internal.wire.Surroundings;
import dev.dopar.internal.wire.WorkerFiles;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;

/** The command line of a worker JVM. The user's options come last, so they win. */
public final class WorkerCommand {
    /** The property that gives a worker its parent's process id. */
    public static final String PARENT = "dopar.worker.parent";

    /** The exit code of a worker that ends itself so that a clean one takes its place. */
    public static final int REPLACE_ME = 75;

    /** Options of the coordinator's JVM that the user's code may depend on. */
    private static final List<String> INHERITED = List.of(
            "--add-opens", "--add-exports", "--add-modules", "--enable-preview", "--enable-native-access", "-Xss");

    private final List<String> options = new ArrayList<>();
    private final String mode;
    private final Path socket;
    private final boolean debugged;

    /** {@code mode} is {@code local} or {@code standing}. */
    public WorkerCommand(String mode, Path socket, List<Path> classPath, int workers, List<String> userOptions) {
        this.mode = mode;
        this.socket = socket;
        String given = String.join(" ", userOptions) + " " + System.getenv("JAVA_TOOL_OPTIONS") + " "
                + System.getenv("JDK_JAVA_OPTIONS");
        debugged = given.contains("jdwp");
        options.add(java());
        if (!given.contains("-Xmx") && !given.contains("MaxRAM") && !given.contains("MaxHeapSize")) {
            options.add("-Xmx" + Memory.heapPerWorker(workers));
        }
        if (!choosesCollector(given)) {
            // One task has one core, so a concurrent collector would only take another worker's.
            options.add("-XX:+UseSerialGC");
        }
        Collections.addAll(
                options,
                "-XX:-UsePerfData",
                "-XX:-CreateCoredumpOnCrash",
                // Otherwise a hot exception loses its message and stack.
                "-XX:-OmitStackTraceInFastThrow",
                // Otherwise a long counted loop could not be asked for its stack.
                "-XX:+UseCountedLoopSafepoints",
                "-XX:LoopStripMiningIter=1000",
                "-XX:+DisplayVMOutputToStderr",
                "-Xlog:disable",
                "--add-exports=" + JdkAccess.EXPORT + "=ALL-UNNAMED",
                "-Dslf4j.provider=dev.dopar.internal.worker.CaptureProvider",
                "-Dslf4j.internal.verbosity=ERROR",
                "-Djava.util.logging.manager=dev.dopar.internal.worker.CaptureLogManager",
                "-Dfile.encoding=" + Charset.defaultCharset().name(),
                "-D" + PARENT + "=" + ProcessHandle.current().pid(),
                "-D" + Surroundings.PINNED + "=" + propertyNames(userOptions));
        for (String name : List.of(
                "java.io.tmpdir", "java.library.path", "line.separator", "stdout.encoding", "stderr.encoding")) {
            if (System.getProperty(name) != null) {
                options.add("-D" + name + "=" + System.getProperty(name));
            }
        }
        inherit();
        if (!given.contains("ArchiveClassesAtExit")) {
            options.addAll(new ClassArchive(classPath).options());
        }
        Collections.addAll(options, "-cp", RuntimeClassPath.join(classPath));
        options.addAll(userOptions);
    }

    public static String java() {
        return Path.of(System.getProperty("java.home"), "bin", "java").toString();
    }

    /** Refuses what is not an option, since the JVM would take it for the main class. */
    public static void check(List<String> userOptions) {
        for (int i = 0; i < userOptions.size(); i++) {
            String option = userOptions.get(i);
            boolean isValue = i > 0
                    && userOptions.get(i - 1).startsWith("--")
                    && !userOptions.get(i - 1).contains("=");
            if (!option.startsWith("-") && !isValue) {
                throw new IllegalArgumentException(
                        "A JVM option must start with \"-\", as in -Xmx2g, but one was \"" + option + "\"");
            } else if (List.of("-cp", "-classpath", "--class-path", "-jar").contains(option)) {
                throw new IllegalArgumentException(
                        "The JVM option " + option + " is not needed: workers get their classes from the program");
            }
        }
    }

    boolean isDebugged() {
        return debugged;
    }

    List<String> of(WorkerFiles files) {
        List<String> command = new ArrayList<>(options);
        command.add(1, "-XX:ErrorFile=" + files.faultReport().toString().replace("%", "%%"));
        Collections.addAll(
                command,
                "dev.dopar.internal.worker.Worker",
                mode,
                socket.toString(),
                files.directory().toString(),
                Integer.toString(files.worker()));
        return command;
    }

    private void inherit() {
        String[] arguments = ProcessHandle.current().info().arguments().orElse(new String[0]);
        for (int i = 0; i < arguments.length && arguments[i].startsWith("-") && !arguments[i].equals("-jar"); i++) {
            String option = arguments[i];
            boolean takesValue = List.of(
                            "-cp",
                            "-classpath",
                            "--class-path",
                            "-p",
                            "--module-path",
                            "--source",
                            "--add-opens",
                            "--add-exports",
                            "--add-modules",
                            "--add-reads",
                            "--enable-native-access")
                    .contains(option);
            if (takesValue && ++i < arguments.length) {
                option += "=" + arguments[i];
            }
            for (String prefix : INHERITED) {
                // Modules of the application's own do not exist on a worker.
                boolean known =
                        !prefix.equals("--add-modules") || option.contains("=jdk.") || option.contains("=java.");
                if (option.startsWith(prefix) && known) {
                    options.add(option);
                }
            }
        }
    }

    private static boolean choosesCollector(String given) {
        for (String collector : List.of("G1", "Z", "Parallel", "Shenandoah", "Serial", "Epsilon")) {
            if (given.contains("-XX:+Use" + collector + "GC")) {
                return true;
            }
        }
        return false;
    }

    private static String propertyNames(List<String> userOptions) {
        StringJoiner names = new StringJoiner(",");
        for (String option : userOptions) {
            if (option.startsWith("-D")) {
                names.add(option.substring(2).split("=", 2)[0]);
            }
        }
        return names.toString();
    }
}
