package dev.dopar.internal.cli;

import static java.util.Objects.requireNonNull;

import dev.dopar.ShippingException;
import dev.dopar.internal.code.JdkAccess;
import dev.dopar.internal.launch.Version;
import dev.dopar.internal.program.BadUsage;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The entry point. Exit status: 0 all done, 1 some task failed, 2 bad usage or input, 130 interrupted. */
@Command(
        name = "dopar",
        description = "A parallel for loop for Java that runs on worker processes.",
        subcommands = {RunCommand.class, BatchCommand.class, ClusterCommand.class},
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
        CommandLine commandLine = parser();
        commandLine.getCommandSpec().versionProvider(() -> new String[] {"dopar " + Version.release()});
        int status = commandLine.execute(args);
        RunCommand run = requireNonNull(commandLine.getSubcommands().get("run")).getCommand();
        // As under java, a program's own threads may go on after its main method.
        if (!run.hasRun()) {
            System.exit(status);
        }
        run.rethrowIfFailed();
    }

    static CommandLine parser() {
        CommandLine commandLine = new CommandLine(new Main())
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setParameterExceptionHandler(Main::onBadParameter)
                .setExecutionExceptionHandler((error, where, parsed) -> onError(error));
        requireNonNull(commandLine.getSubcommands().get("run")).setStopAtPositional(true);
        return commandLine;
    }

    private static int onBadParameter(CommandLine.ParameterException error, String[] args) {
        PrintWriter err = error.getCommandLine().getErr();
        err.println("dopar: " + error.getMessage());
        CommandLine.UnmatchedArgumentException.printSuggestions(error, err);
        err.println("See: " + error.getCommandLine().getCommandSpec().qualifiedName() + " --help");
        return BAD_USAGE;
    }

    /** The library words these exceptions for users; any other is a fault of ours, and keeps its stack. */
    private static int onError(Exception error) throws Exception {
        if (error instanceof BadUsage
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
