package dev.dopar.internal.cli;

import dev.dopar.internal.backend.launch.ClassDataArchive;
import dev.dopar.internal.backend.launch.DoparHome;
import dev.dopar.internal.backend.launch.JvmOptionVariables;
import dev.dopar.internal.backend.launch.WorkerCommandLine;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.cli.program.SourceFile;
import dev.dopar.internal.util.PrivateTempDirectory;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * The class-data sharing archive that shortens the command's own start. The launcher script asks for it before the
 * first program or method task runs, and a JVM that rehearses both makes it. After a failure there is no archive, and
 * the command starts without it.
 */
final class CommandArchive {
    /** The property that holds the directory of a rehearsal, in the JVM that runs it. */
    static final String REHEARSAL = "dopar.rehearsal";

    private static final long LIMIT_SECONDS = 60;
    private static final String SAMPLE = """
            import dev.dopar.Cluster;
            import dev.dopar.local.LocalCluster;
            import java.util.stream.IntStream;
            import org.slf4j.Logger;
            import org.slf4j.LoggerFactory;

            class Sample {
                static final Logger LOG = LoggerFactory.getLogger(Sample.class);

                record Half(double value) {}

                public static Half half(int n) {
                    LOG.info("{}", n);
                    return new Half(n / 2.0);
                }

                public static void main(String[] args) {
                    try (Cluster cluster = LocalCluster.start(1)) {
                        int[] steps = {1};
                        cluster.foreach(IntStream.range(0, 10), i -> half(i + steps[0])).toList();
                    }
                }
            }
            """;

    /** The property with which the launcher asks for an archive, and names it. */
    static final String WANTED = "dopar.archive";

    private CommandArchive() {}

    static void tryToMake(Path archive) {
        ClassDataArchive.tryToMake(archive, (dumpOption, file) -> rehearse(dumpOption));
    }

    /** Returns the command lines that the rehearsal runs. */
    static List<List<String>> rehearsalIn(Path directory) {
        String source = directory.resolve("Sample.java").toString();
        String table = directory.resolve("in.csv").toString();
        return List.of(
                List.of("run", source),
                List.of(
                        "batch",
                        table,
                        "--task",
                        source + "#half",
                        "-j",
                        "1",
                        "-o",
                        directory.resolve("out.csv").toString()),
                List.of("batch", table, "-j", "1", "--", "echo", "{n}"));
    }

    private static boolean rehearse(String dumpOption) throws IOException, InterruptedException {
        File jar = new File(URI.create(ClassOrigin.location(CommandArchive.class)));

        PrivateTempDirectory directory = PrivateTempDirectory.create();
        try {
            Files.writeString(directory.path().resolve("in.csv"), "n\n1\n");
            Path source = Files.writeString(directory.path().resolve("Sample.java"), SAMPLE);
            // Compiling in this JVM fills the cache, so the compiler's classes stay out of the archive.
            SourceFile.compile(source, List.of());
            ProcessBuilder builder = new ProcessBuilder(
                            WorkerCommandLine.java(),
                            dumpOption,
                            "-XX:TieredStopAtLevel=1",
                            "-Xmx256m",
                            "-Djava.io.tmpdir=" + System.getProperty("java.io.tmpdir"),
                            "-D" + REHEARSAL + "=" + directory.path(),
                            "-jar",
                            jar.getPath())
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD);
            new JvmOptionVariables(System.getenv()).applyTo(builder.environment());
            builder.environment().put("DOPAR_HOME", DoparHome.path().toString());
            Process rehearsal = builder.start();
            try {
                return rehearsal.waitFor(LIMIT_SECONDS, TimeUnit.SECONDS) && rehearsal.exitValue() == 0;
            } finally {
                rehearsal.destroyForcibly();
            }
        } finally {
            directory.delete();
        }
    }
}
