package dev.dopar.command;

import dev.dopar.support.Checkout;
import dev.dopar.support.Launched;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Runs the launcher on the built jar, as a user would. */
final class Dopar {
    static final Path ROOT = Checkout.ROOT;

    private Dopar() {}

    static ProcessBuilder command(Path directory, Object... arguments) {
        List<String> command = new ArrayList<>(
                List.of("sh", ROOT.resolve("runner-cli/src/dist/bin/dopar").toString()));
        Arrays.stream(arguments).map(String::valueOf).forEach(command::add);
        ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
        builder.environment()
                .put("DOPAR_JAR", ROOT.resolve("runner-cli/target/dopar.jar").toString());
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("DOPAR_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
        return builder;
    }

    /** The same with a home of its own, for which the launcher is kept from spending seconds on an archive. */
    static ProcessBuilder commandWithOwnHome(Path directory, Path home, Object... arguments) {
        ProcessBuilder builder = command(directory, arguments);
        builder.environment().put("DOPAR_HOME", home.toString());
        builder.environment().merge("DOPAR_OPTS", " -Xshare:auto", String::concat);
        return builder;
    }

    static Launched in(Path directory, Object... arguments) throws IOException {
        return new Launched(command(directory, arguments));
    }

    /** A line as a user would type it, in which {@code dopar} is the launcher. */
    static Launched typed(Path directory, String line) throws IOException {
        ProcessBuilder shell = command(directory);
        String launcher = shell.command().get(1);
        shell.command("sh", "-c", "launcher=$0; dopar() { sh \"$launcher\" \"$@\"; }\n" + line, launcher);
        return new Launched(shell.redirectInput(new File("/dev/null")));
    }
}
