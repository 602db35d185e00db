package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Launched;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Opens the report in headless Chromium. It is skipped where there is none; .ci/run installs it. */
class ReportIT {
    private static final String HOSTILE = "</script><img src=x onerror=document.title='broken'>";

    /** Added to the page: it searches, opens the row that is found, and leaves what it sees in the DOM. */
    private static final String DRIVER = """
            <script>
            const box = document.getElementById('search');
            box.value = 'ONERROR';
            box.dispatchEvent(new Event('input'));
            document.querySelector('#rows tr').click();
            document.getElementById('data').remove();
            document.currentScript.remove();
            </script>""";

    @TempDir
    Path temp;

    @Test
    void aHundredThousandRowsCanBeSearchedAndOpenedAndTextStaysText() throws Exception {
        Optional<Path> chromium = Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
                .map(directory -> Path.of(directory, "chromium"))
                .filter(Files::isExecutable)
                .findFirst();
        org.junit.jupiter.api.Assumptions.assumeTrue(chromium.isPresent());
        Files.writeString(temp.resolve("in.csv"), "text\n" + "fine\n".repeat(99_999) + HOSTILE + "\n");
        Files.writeString(temp.resolve("F.java"), """
                class F {
                    static int f(String text) {
                        if (text.length() > 4) {
                            System.out.println("saw " + text);
                            throw new IllegalStateException(text);
                        }
                        return 1;
                    }
                }""");
        Dopar.in(temp, "batch", "in.csv", "--task", "F.java", "-o", "out.csv", "--report", "report.html")
                .expect(1);
        Path page = Files.writeString(temp.resolve("report.html"), DRIVER, StandardOpenOption.APPEND);

        List<String> command = new ArrayList<>(List.of(
                chromium.get().toString(),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--user-data-dir=" + temp.resolve("profile")));
        if (System.getProperty("user.name").equals("root")) {
            command.add("--no-sandbox");
        }
        Collections.addAll(command, "--dump-dom", page.toUri().toString());
        String shown = HOSTILE.replace("<", "&lt;").replace(">", "&gt;");
        assertThat(new Launched(new ProcessBuilder(command)).expect(0).out())
                .contains(
                        "<title>dopar batch: in.csv",
                        ">100,000</b>",
                        ">99,999</b>",
                        "1\u20131 of 1",
                        "saw " + shown,
                        "at F.f(F.java:5)")
                .doesNotContain("<img");
    }
}
