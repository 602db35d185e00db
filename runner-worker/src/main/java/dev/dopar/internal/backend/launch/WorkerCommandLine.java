package dev.dopar.internal.backend.launch;

import dev.dopar.internal.bytecode.JdkAccess;
import dev.dopar.internal.protocol.GracePeriods;
import dev.dopar.internal.protocol.JvmDefaults;
import dev.dopar.internal.protocol.WorkerFiles;
import dev.dopar.internal.task.RunningTask;
import dev.dopar.internal.util.ProcFs;
import java.io.File;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;

/** Builds the command line of a worker JVM. The user's options come last, so they override ours. */
public final class WorkerCommandLine {
    /** The property that gives a worker its parent's process id. */
    public static final String PARENT = "dopar.worker.parent";

    /** The prefix of the option that names a worker's working directory. The default is this process's. */
    public static final String DIRECTORY = "-Ddopar.worker.directory=";

    /** The property that makes a worker and its pool poll less often, for events that are slow to arrive anyway. */
    public static final String RELAXED = "dopar.worker.relaxed";

    public static final long RELAXED_TICK_MILLIS = 50;

    /** The exit code of a worker that ends itself so that a clean one takes its place. */
    public static final int REPLACE_ME = 75;

    /** From about this heap size references take 8 bytes, and a class-data archive suits only one reference size. */
    private static final long UNCOMPRESSED_OOPS_HEAP = 31L << 30;

    /** Methods that must not be inlined. Each worker's JIT compiler would spend a second on inlined copies. */
    static final List<String> NOT_INLINED = List.of(
            "dev.dopar.internal.value.graph.GraphWriter::part",
            "dev.dopar.internal.value.graph.GraphWriter::encode",
            "dev.dopar.internal.value.graph.GraphReader::decode",
            "dev.dopar.internal.worker.SliceRunner::send",
            "dev.dopar.internal.task.LoadedJob::audit");

    final GracePeriods grace;

    private final List<String> options = new ArrayList<>();
    private final String mode;
    private final Path socket;
    private final boolean debugged;
    private final JvmOptionVariables variables = new JvmOptionVariables(System.getenv());
    private final WorkerArchive archive;

    /** {@code mode} is {@code local} or {@code standing}. */
    public WorkerCommandLine(String mode, Path socket, List<Path> classPath, int workers, List<String> userOptions) {
        this.mode = mode;
        this.socket = socket;
        this.grace = GracePeriods.in(userOptions);
        String given = String.join(" ", userOptions);
        debugged =
                given.contains("jdwp") || String.join(" ", variables.shared()).contains("jdwp");
        long heap = MachineMemory.heapIn(userOptions);
        if (heap == 0 && !given.contains("MaxRAM")) {
            // A limit that the environment sets for every JVM holds as far as the machine has room.
            long limit = MachineMemory.heapIn(variables.withheld());
            heap = Math.min(MachineMemory.heapPerWorker(workers), limit == 0 ? Long.MAX_VALUE : limit);
            options.add("-Xmx" + heap);
        }
        if (heap >= UNCOMPRESSED_OOPS_HEAP) {
            options.add("-XX:-UseCompressedOops");
        }
        if (!choosesCollector(given)) {
            // One task has one core, so a concurrent collector would only take another worker's.
            options.add("-XX:+UseSerialGC");
            if (ProcFs.hasHugePagesOnRequest()) {
                // A young JVM spends a tenth of its time in page faults.
                options.add("-XX:+UseTransparentHugePages");
            }
        }
        options.add("-XX:CompileCommand=quiet");
        for (String method : NOT_INLINED) {
            options.add("-XX:CompileCommand=dontinline," + method);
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
                "-Dslf4j.provider=dev.dopar.internal.worker.logging.CaptureProvider",
                "-Dslf4j.internal.verbosity=ERROR",
                "-Djava.util.logging.manager=dev.dopar.internal.worker.logging.CaptureLogManager",
                "-Dfile.encoding=" + Charset.defaultCharset().name(),
                "-D" + PARENT + "=" + ProcessHandle.current().pid(),
                "-D" + JvmDefaults.PINNED + "=" + propertyNames(userOptions));
        for (String name : List.of(
                "java.io.tmpdir", "java.library.path", "line.separator", "stdout.encoding", "stderr.encoding")) {
            if (System.getProperty(name) != null) {
                options.add("-D" + name + "=" + System.getProperty(name));
            }
        }
        if (Runtime.version().feature() >= 26) {
            // Decoding an object sets its final fields by reflection (JEP 500).
            options.add("--enable-final-field-mutation=ALL-UNNAMED");
        }
        options.addAll(InheritedJvmOptions.inherited());
        options.addAll(InheritedJvmOptions.forWorkers(variables.withheld()));
        options.addAll(WorkerClassPath.moduleOptions());
        archive = new WorkerArchive(classPath, heap >= UNCOMPRESSED_OOPS_HEAP);
        if (!given.contains("ArchiveClassesAtExit")) {
            options.addAll(archive.options());
        }
        Collections.addAll(options, "-cp", WorkerClassPath.join(classPath));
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

    boolean isRelaxed() {
        return options.contains("-D" + RELAXED);
    }

    boolean isDebugged() {
        return debugged;
    }

    WorkerArchive archive() {
        return archive;
    }

    ProcessBuilder of(WorkerFiles files, int slot) throws IOException {
        List<String> command = new ArrayList<>(options);
        command.add(0, "-D" + RunningTask.SLOT + "=" + slot);
        command.add(0, "-XX:ErrorFile=" + files.faultReport().toString().replace("%", "%%"));
        // Windows would split an option at a quote, and java.library.path may inherit quotes from PATH.
        if (WindowsCommandLine.IS_WINDOWS || String.join("", options).contains("\"")) {
            Charset launcherCharset = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));
            Files.write(
                    files.arguments(), WindowsCommandLine.argumentFile(command).getBytes(launcherCharset));
            command = new ArrayList<>(List.of("@" + files.arguments()));
        }
        command.add(0, java());
        Collections.addAll(
                command,
                "dev.dopar.internal.worker.Worker",
                mode,
                socket.toString(),
                files.directory().toString(),
                Integer.toString(files.worker()));
        ProcessBuilder builder = new ProcessBuilder(command);
        for (String option : options) {
            if (option.startsWith(DIRECTORY)) {
                builder.directory(new File(option.substring(DIRECTORY.length())));
            }
        }
        variables.applyTo(builder.environment());
        return builder;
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
