package dev.dopar.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.internal.backend.launch.DoparHome;
import dev.dopar.internal.backend.launch.JvmOptionVariables;
import dev.dopar.internal.backend.launch.LocalPools;
import dev.dopar.internal.backend.launch.MachineMemory;
import dev.dopar.internal.backend.launch.SupervisorChannel;
import dev.dopar.internal.backend.launch.WindowsCommandLine;
import dev.dopar.internal.backend.launch.WorkerClassPath;
import dev.dopar.internal.backend.launch.WorkerCommandLine;
import dev.dopar.internal.backend.standing.ClusterHome;
import dev.dopar.internal.backend.standing.Supervisor;
import dev.dopar.internal.cli.program.ProgramClassLoader;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.io.EOFException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.SocketTimeoutException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The {@code dopar cluster} subcommand, which starts, inspects and stops a standing cluster. */
@Command(name = "cluster", description = "Manage a standing cluster, whose workers stay warm between programs.")
final class ClusterCommand {
    private static final long ANSWER_MILLIS = 20_000;
    private static final long START_MILLIS = 120_000;
    private static final long POLL_MILLIS = 20;
    private static final long FOLLOW_MILLIS = 200;

    static final class Name {
        @Option(names = "--name", paramLabel = "NAME", description = "The cluster's name (default: default).")
        String name = ClusterHome.DEFAULT_NAME;

        ClusterHome home() {
            return ClusterHome.named(name);
        }
    }

    @Command(name = "start", description = "Start the workers, and return when they are ready.")
    int start(
            @Mixin Name name,
            @Option(names = "--workers", paramLabel = "N", description = "How many (default: one for each processor).")
                    @Nullable
                    Integer workers,
            @Option(
                            names = "--jvm-option",
                            paramLabel = "OPTION",
                            description = "For each worker, as in --jvm-option=-Xmx2g.")
                    @Nullable
                    List<String> jvmOptions,
            @Option(names = "--foreground", description = "Stay, and show the cluster's events, until interrupted.")
                    boolean foreground)
            throws InterruptedException {
        ClusterHome home = name.home();
        int size = workers == null ? MachineMemory.defaultWorkers() : LocalPools.checkWorkers(workers);
        List<String> options = jvmOptions == null ? List.of() : jvmOptions;
        WorkerCommandLine.check(options);
        try {
            int running = awaitReady(home);
            if (running == 0 && foreground && Supervisor.run(home, size, options, true)) {
                return 0;
            }
            boolean already = running > 0;
            running = already ? running : launch(home, size, options);
            System.out.println("The cluster \"" + home.name() + "\" is " + (already ? "already running" : "ready")
                    + ", with "
                    + Text.count(running, "worker") + "."
                    + (already && (workers != null || jvmOptions != null) ? " To change it, stop it first." : ""));
            return 0;
        } catch (IOException e) {
            throw UsageException.cannot("start the cluster in " + home.directory(), e);
        }
    }

    @Command(name = "status", description = "Show the workers and the attached programs.")
    int status(@Mixin Name name, @Option(names = "--json", description = "As JSON.") boolean json) {
        ClusterHome home = name.home();
        try (SupervisorChannel channel = home.connect()) {
            if (channel == null) {
                throw new UsageException(home.notRunning());
            }
            channel.send("status");
            List<List<String>> lines = new ArrayList<>();
            for (List<String> line = channel.read(ANSWER_MILLIS);
                    !line.get(0).equals("end");
                    line = channel.read(ANSWER_MILLIS)) {
                lines.add(line);
            }
            ClusterStatus status = new ClusterStatus(home.name(), lines);
            System.out.println(json ? status.json() : status.table());
            return 0;
        } catch (IOException e) {
            throw noAnswer(home);
        }
    }

    @Command(name = "logs", description = "Show the cluster's own events.")
    int logs(
            @Mixin Name name,
            @Option(
                            names = {"-f", "--follow"},
                            description = "Go on showing them until the cluster stops.")
                    boolean follow)
            throws InterruptedException {
        ClusterHome home = name.home();
        if (!Files.exists(home.log())) {
            throw new UsageException(home.notRunning());
        }
        long position = 0;
        for (boolean goesOn = true; goesOn && !System.out.checkError(); ) {
            try (SupervisorChannel alive = follow ? home.connect() : null) {
                goesOn = alive != null;
            }
            try (RandomAccessFile log = new RandomAccessFile(home.log().toFile(), "r")) {
                position = log.length() < position ? 0 : position;
                byte[] fresh = new byte[(int) (log.length() - position)];
                log.seek(position);
                log.readFully(fresh);
                position += fresh.length;
                System.out.print(new String(fresh, UTF_8));
            } catch (IOException e) {
                // The log is being rotated. The next pass reads the new file.
            }
            Thread.sleep(goesOn ? FOLLOW_MILLIS : 0);
        }
        return 0;
    }

    @Command(name = "stop", description = "End the workers, and any job that is running on them.")
    int stop(@Mixin Name name) throws InterruptedException {
        ClusterHome home = name.home();
        try (SupervisorChannel channel = home.connect()) {
            if (channel == null) {
                System.out.println("No cluster named \"" + home.name() + "\" is running.");
                return 0;
            }
            channel.send("stop");
            Optional<ProcessHandle> supervisor =
                    ProcessHandle.of(Long.parseLong(channel.read(ANSWER_MILLIS).get(1)));
            try {
                channel.read(ANSWER_MILLIS);
            } catch (EOFException cleanedUp) {
                // A process that has exited but is not yet reaped has no command.
                for (int i = 0;
                        i < 200
                                && supervisor
                                        .flatMap(process -> process.info().command())
                                        .isPresent();
                        i++) {
                    Thread.sleep(POLL_MILLIS);
                }
            }
            System.out.println("The cluster \"" + home.name() + "\" has stopped.");
            return 0;
        } catch (IOException e) {
            throw noAnswer(home);
        }
    }

    /** Starts a supervisor in the background, waits until it is ready, and returns the number of workers. */
    private static int launch(ClusterHome home, int size, List<String> options)
            throws IOException, InterruptedException {
        List<String> command = new ArrayList<>();
        if (Files.isExecutable(Path.of("/usr/bin/setsid"))) {
            // The supervisor gets its own session, so that it outlives the terminal.
            command.add("/usr/bin/setsid");
        }
        String classPath = WorkerClassPath.join(ProgramClassLoader.parse(System.getProperty("java.class.path")).stream()
                .map(Path::toAbsolutePath)
                .toList());
        Collections.addAll(
                command,
                WorkerCommandLine.java(),
                "-Xmx64m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData");
        Collections.addAll(
                command,
                "-Dfile.encoding=" + Charset.defaultCharset(),
                "-Duser.home=" + System.getProperty("user.home"));
        Collections.addAll(command, "-cp", classPath, Supervisor.class.getName(), home.name(), Integer.toString(size));
        options.forEach(option -> command.add(
                WindowsCommandLine.IS_WINDOWS
                        ? WindowsCommandLine.argument(WorkerCommandLine.java(), option, false)
                        : option));
        Path errorFile = DoparHome.create(home.directory()).resolve("supervisor.err");
        ProcessBuilder builder = new ProcessBuilder(command);
        new JvmOptionVariables(System.getenv()).applyTo(builder.environment());
        Process supervisor = builder.redirectErrorStream(true)
                .redirectOutput(errorFile.toFile())
                .start();
        supervisor.getOutputStream().close();
        for (long waited = 0; waited < START_MILLIS; waited += POLL_MILLIS) {
            int ready = awaitReady(home);
            if (ready > 0) {
                return ready;
            } else if (!supervisor.isAlive() && supervisor.exitValue() != 0) {
                throw new UsageException(
                        Files.readString(errorFile, Charset.defaultCharset()).strip());
            }
            // A supervisor that exits with 0 has found another one starting, which is waited for instead.
            Thread.sleep(POLL_MILLIS);
        }
        supervisor.destroy();
        throw noAnswer(home);
    }

    /** Returns the number of workers once they are ready, or 0 if the cluster is not running or fails to start. */
    private static int awaitReady(ClusterHome home) {
        try (SupervisorChannel channel = home.connect()) {
            if (channel == null) {
                return 0;
            }
            channel.send("ready");
            List<String> answer = channel.read(START_MILLIS);
            return Boolean.parseBoolean(answer.get(0)) ? Integer.parseInt(answer.get(1)) : 0;
        } catch (SocketTimeoutException e) {
            throw noAnswer(home);
        } catch (IOException e) {
            return 0;
        }
    }

    private static UsageException noAnswer(ClusterHome home) {
        return new UsageException("The cluster \"" + home.name()
                + "\" does not answer. Its process id is in: dopar cluster logs" + home.nameFlag());
    }
}
