package dev.dopar.internal.cli;

import dev.dopar.ShippingException;
import dev.dopar.internal.backend.launch.Version;
import dev.dopar.internal.bytecode.JdkAccess;
import dev.dopar.internal.cli.program.UsageException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The entry point. Exit status: 0 all done, 1 some task failed, 2 bad usage or input, 130 interrupted. */
@Command(
        name = "dopar",
        description = "A parallel for loop for Java that runs on worker processes.",
        footer = "%nExit status: 0 all done, 1 some task failed, 2 bad usage or input, 130 interrupted.")
public final class Main {
    static final int FAILED = 1;
    static final int BAD_USAGE = 2;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = CommandLine.ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Show the version.")
    boolean version;

    private Main() {}

    public static void main(String[] args) {
        JdkAccess.claimProcess();
        String rehearsal = System.getProperty(CommandArchive.REHEARSAL);
        if (rehearsal != null) {
            CommandArchive.rehearsalIn(Path.of(rehearsal))
                    .forEach(line -> execute(line.toArray(new String[0]), new RunCommand()));
            System.exit(0);
        }
        String archive = System.getProperty(CommandArchive.WANTED);
        if (archive != null) {
            CommandArchive.tryToMake(Path.of(archive));
            return;
        }
        RunCommand run = new RunCommand();
        int status = execute(args, run);

        // As under java, a program's own threads may go on after its main method.
        if (!run.hasRun()) {
            System.exit(status);
        }
        run.rethrowIfFailed();
    }

    /** A plain {@code run PROGRAM ARG...} needs no parser, whose start would be much of a short program's time. */
    private static int execute(String[] args, RunCommand run) {
        if (args.length < 2 || !args[0].equals("run") || args[1].startsWith("-")) {
            return parser(args.length == 0 ? "" : args[0], run).execute(args);
        }
        run.program = args[1];
        run.arguments = List.of(args).subList(2, args.length);
        try {
            return run.call();
        } catch (RuntimeException e) {
            return onError(e);
        }
    }

    /** With only the subcommand that is asked for, if one is. */
    static CommandLine parser(String first, RunCommand run) {
        CommandLine commandLine = new CommandLine(new Main());
        boolean all = !List.of("run", "batch", "cluster").contains(first);
        if (all || first.equals("run")) {
            commandLine.addSubcommand(new CommandLine(run).setStopAtPositional(true));
        }
        if (all || first.equals("batch")) {
            commandLine.addSubcommand(new BatchCommand());
        }
        if (all || first.equals("cluster")) {
            commandLine.addSubcommand(new ClusterCommand());
        }
        commandLine.getCommandSpec().versionProvider(() -> new String[] {"dopar " + Version.release()});
        return commandLine
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setParameterExceptionHandler(Main::onBadParameter)
                .setExecutionExceptionHandler((error, where, parsed) -> onError(error));
    }

    private static int onBadParameter(CommandLine.ParameterException error, String[] args) {
        PrintWriter err = error.getCommandLine().getErr();
        err.println("dopar: " + error.getMessage());
        CommandLine.UnmatchedArgumentException.printSuggestions(error, err);
        err.println("See: " + error.getCommandLine().getCommandSpec().qualifiedName() + " --help");
        return BAD_USAGE;
    }

    /** The library words these exceptions for users; any other is a fault of ours, and keeps its stack. */
    private static <E extends Exception> int onError(E error) throws E {
        if (error instanceof UsageException
                || error instanceof IllegalArgumentException
                || error instanceof IllegalStateException
                || error instanceof UncheckedIOException
                || error instanceof ShippingException) {
            System.err.println("dopar: " + error.getMessage());
            return BAD_USAGE;
        }
        throw error;
    }
}
