package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Await;
import dev.dopar.support.Launched;
import dev.dopar.support.Page;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class ReportIT extends InADirectory {
    private static final String HOSTILE = "</script><img src=x onerror=document.title='broken'>";
    private static final String TEXT = "document.body.innerText";

    private static String search(String words) {
        return "$('search').value = '" + words
                + "'; $('search').dispatchEvent(new Event('input')); document.querySelector('#rows tr').click();";
    }

    @Test
    @Tag("slow")
    void aHundredThousandRowsCanBeSearchedAndOpenedAndTextStaysText() throws Exception {
        try (Browser browser = new Browser(temp.resolve("profile"))) {
            write("in.csv", "text\n" + "fine\n".repeat(99_999) + HOSTILE + "\n");
            write("F.java", """
                    class F {
                        static int f(String text) {
                            if (text.length() > 4) {
                                System.out.println("saw " + text);
                                throw new IllegalStateException(text);
                            }
                            return 1;
                        }
                    }""");
            run(1, "dopar batch in.csv --task F.java -o out.csv --report report.html");
            browser.open(temp.resolve("report.html"));
            assertThat(browser.evaluate(search("ONERROR") + TEXT))
                    .contains("Finished.", "100,000", "99,999", "1\u20131 of 1", "saw " + HOSTILE, "at F.f(F.java:5)");
            assertThat(browser.evaluate("document.images.length + ' ' + document.title"))
                    .startsWith("0 Finished: in.csv");
        }
    }

    /** Row "wait" waits for the file "gate", and "late" fails. */
    private Launched gated() throws IOException {
        write("in.txt", "early\n" + "fine\n".repeat(60) + "wait\nlate\n");
        write(
                "job.sh",
                "echo saw $1; while [ $1 = wait -a ! -e gate ]; do sleep 0.05; done; [ $1 != late ] || { echo too late >&2; exit 3; }");
        Launched batch = Dopar.in(
                temp, "batch", "in.txt", "-j", "2", "--quiet", "--report", "report.html", "--", "sh", "job.sh", "{}");
        Await.file(temp.resolve("report.html"));
        return batch;
    }

    @Test
    @Tag("slow")
    void anOpenPageFollowsTheJobAndKeepsTheReadersPlace() throws Exception {
        try (Browser browser = new Browser(temp.resolve("profile"));
                Launched batch = gated()) {
            browser.open(temp.resolve("report.html"));
            browser.await(
                    TEXT,
                    "Running at 98%",
                    "line 62 (wait)",
                    ", slow",
                    "saw wait",
                    "sh job.sh wait",
                    "exit code 3: too late",
                    "of 61");
            browser.evaluate(
                    search("fine")
                            + "var line = $('rows').children[30]; line.scrollIntoView(); $('search').focus({preventScroll: true})");
            String place =
                    "Math.round(line.getBoundingClientRect().top / 10) + ' ' + line.isConnected + ' ' + document.activeElement.value";
            String before = browser.evaluate(place);
            write("gate", "");
            batch.expect(1);
            browser.await(TEXT, "Finished.", "of 60", "saw fine", "Far slower than the rest");
            assertThat(browser.evaluate(place)).isEqualTo(before).endsWith("true fine");
            assertThat(temp.toFile().list())
                    .containsExactlyInAnyOrder("in.txt", "job.sh", "gate", "report.html", "profile");
        }
    }

    @Test
    @Tag("slow")
    void aPageWhoseJobHasDiedSaysSo() throws Exception {
        try (Browser browser = new Browser(temp.resolve("profile"));
                Launched batch = gated()) {
            browser.open(temp.resolve("report.html"));
            browser.await(TEXT, "line 62 (wait)");
            List<ProcessHandle> offspring = batch.process.descendants().toList();
            batch.process.destroyForcibly();
            browser.await(TEXT, "The job has died", "line 62 (wait)");
            browser.open(temp.resolve("report.html"));
            assertThat(browser.evaluate(TEXT)).contains("The job has died");
            offspring.forEach(process -> Await.exit(process.pid()));
        }
    }

    @Test
    void anInterruptedBatchsPageSaysSo() throws Exception {
        Launched batch = gated();
        Launched.signal("TERM", batch.process.pid());
        batch.expect(143);
        assertThat(new Page(temp.resolve("report.html")).data()).contains("'state':'stopped'", "Interrupted");
    }
}
