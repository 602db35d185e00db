package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Console;
import dev.dopar.support.LeakCheck;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** For tests that type commands in a directory of their own. */
@ExtendWith(LeakCheck.class)
abstract class InADirectory {
    @TempDir
    Path temp;

    void write(String name, String content) throws IOException {
        Files.writeString(temp.resolve(name), content);
    }

    String read(String name) throws IOException {
        return Files.readString(temp.resolve(name));
    }

    Console run(int status, String line) throws Exception {
        return Dopar.typed(temp, line).expect(status);
    }

    /** The commands that a batch with these arguments would run. */
    List<String> commands(String arguments) throws Exception {
        return run(0, "dopar batch --dry-run " + arguments).out().lines().toList();
    }

    /** Why a batch with these arguments does not start. */
    String refusal(String arguments) throws Exception {
        Console console = run(2, "dopar batch " + arguments);
        assertThat(console.out()).isEmpty();
        assertThat(console.err()).doesNotContain("\tat ");
        return console.err();
    }
}
