package dev.dopar.internal.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Console;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine;

/** Runs {@code dopar batch} in the test's own JVM, which spares starting one where the process is not the point. */
public final class InProcess {
    private InProcess() {}

    public static Console batch(int status, List<String> arguments) {
        CommandLine parser = Main.parser("batch", new RunCommand());
        ByteArrayOutputStream results = new ByteArrayOutputStream();
        parser.getSubcommands().get("batch").<BatchCommand>getCommand().stdout = results;
        String[] line = Stream.concat(Stream.of("batch"), arguments.stream()).toArray(String[]::new);
        int[] actual = {-1};
        Console console = Console.during(() -> actual[0] = parser.execute(line));
        String err = new String(console.err().getBytes(ISO_8859_1), UTF_8);
        assertThat(actual[0]).as("exit status; stderr:%n%s", err).isEqualTo(status);
        return new Console(results.toString(UTF_8) + console.out(), err);
    }
}
