package dev.dopar.internal.backend.launch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules for Windows, against a model of its JDK's command lines and of how its programs split them. */
class WindowsCommandLineTest {
    @Test
    void anyArgumentReachesAProgramAsItIs() {
        Random random = new Random(13);
        for (int trial = 0; trial < 5000; trial++) {
            String argument = random.ints(random.nextInt(8), 0, 5)
                    .mapToObj(i -> String.valueOf("a \"\\&".charAt(i)))
                    .collect(Collectors.joining());
            assertThat(split(asTheJdkJoins(WindowsCommandLine.argument("tool.exe", argument, false)) + " last"))
                    .containsExactly(argument, "last");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"a&calc", "%PATH%", "a\"b", "a|b", "a\nb", "!x!", "a>b", "a^b"})
    void aScriptIsRefusedWhatCmdWouldActOn(String cell) {
        for (String script : List.of("run.bat", "C:\\tools\\RUN.CMD", "run.bat. .")) {
            assertThatThrownBy(() -> WindowsCommandLine.argument(script, cell, false))
                    .hasMessageContaining("cmd.exe would act on");
        }
    }

    @Test
    void aScriptGetsOtherCellsAsOneArgument() {
        assertThat(asTheJdkJoins(WindowsCommandLine.argument("run.bat", "a b", false)))
                .isEqualTo("\"a b\"");
        assertThat(asTheJdkJoins(WindowsCommandLine.argument("run.bat", "a,b=c", false)))
                .isEqualTo("\"a,b=c\"");
    }

    private static String asTheJdkJoins(String argument) {
        boolean quoted = argument.length() > 1 && argument.startsWith("\"") && argument.endsWith("\"");
        return argument.isEmpty() || (!quoted && argument.contains(" "))
                ? '"' + argument.replaceFirst("(\\\\+)$", "$1$1") + '"'
                : argument;
    }

    /** Backslashes are halved before a quote, which an odd one escapes. */
    private static List<String> split(String line) {
        List<String> arguments = new ArrayList<>();
        StringBuilder argument = new StringBuilder();
        boolean inQuotes = false;
        int slashes = 0;
        for (char c : (line + " ").toCharArray()) {
            if (c == '\\') {
                slashes++;
                continue;
            }
            argument.append("\\".repeat(c == '"' ? slashes / 2 : slashes));
            if (c == '"' && slashes % 2 == 0) {
                inQuotes = !inQuotes;
            } else if (c == ' ' && !inQuotes) {
                arguments.add(argument.toString());
                argument.setLength(0);
            } else {
                argument.append(c);
            }
            slashes = 0;
        }
        return arguments;
    }
}
