package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.cli.InProcess;
import dev.dopar.support.Console;
import dev.dopar.support.LeakCheck;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** For tests that type commands in a directory of their own. */
@ExtendWith(LeakCheck.class)
abstract class InADirectory {
    private static final Path WORKING_DIRECTORY = Path.of("").toAbsolutePath();

    /** The build gives each JVM a scratch folder to work in. In an IDE the working directory is not ours to empty. */
    private static final boolean HAS_SCRATCH =
            WORKING_DIRECTORY.equals(Path.of(System.getProperty("java.io.tmpdir"), "work"));

    /** A word without a shell's operators or expansions, or one in single quotes. */
    private static final Pattern PLAIN_WORD = Pattern.compile("\\G(?:([\\w.,:=+/{}#%@\\[\\]-]+)|'([^']*)')(?: |$)");

    Path temp;

    @BeforeEach
    void startEmpty(@TempDir Path fresh) throws IOException {
        temp = HAS_SCRATCH ? WORKING_DIRECTORY : fresh;
        try (Stream<Path> files = Files.walk(temp)) {
            for (Path file : files.skip(1).sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }

    void write(String name, String content) throws IOException {
        Files.writeString(temp.resolve(name), content);
    }

    String read(String name) throws IOException {
        return Files.readString(temp.resolve(name));
    }

    Console run(int status, String line) throws Exception {
        return Dopar.typed(temp, line).expect(status);
    }

    /** Runs a batch in this JVM, unless it needs a shell or a compiler, or may look at its stdin for want of a file or items. */
    Console withoutRunningRows(int status, String arguments) throws Exception {
        List<MatchResult> matches = PLAIN_WORD.matcher(arguments).results().toList();
        List<String> words = matches.stream()
                .map(match -> match.group(match.group(1) == null ? 2 : 1))
                .toList();
        boolean isPlain = !matches.isEmpty() && matches.get(matches.size() - 1).end() == arguments.length();
        boolean hasInput = words.contains(":::") || words.stream().anyMatch(word -> new File(word).isFile());
        // Here javac would search all the libraries of the tests' class path.
        boolean compiles = words.stream().anyMatch(word -> word.endsWith(".java"));
        return HAS_SCRATCH && isPlain && hasInput && !compiles
                ? InProcess.batch(status, words)
                : run(status, "dopar batch " + arguments);
    }

    /** The commands that a batch with these arguments would run. */
    List<String> commands(String arguments) throws Exception {
        return withoutRunningRows(0, "--dry-run " + arguments).out().lines().toList();
    }

    /** Why a batch with these arguments does not start. */
    String refusal(String arguments) throws Exception {
        Console console = withoutRunningRows(2, arguments);
        assertThat(console.out()).isEmpty();
        assertThat(console.err()).doesNotContain("\tat ");
        return console.err();
    }
}
