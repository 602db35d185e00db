package dev.dopar.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FailureGroupsTest {
    private final FailureGroups groups = new FailureGroups();

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "Index 5 out of bounds for length 3|Index -17 out of bounds for length 10",
                "took 1.5 s|took 1,000.25 s",
                "For input string: \"a b\"|For input string: \"\"",
                "no column 'age'|no column 'first name'",
                "cannot read /data/a.csv now|cannot read b/c.txt now",
                "cannot read C:\\data\\a.csv|cannot read /data/b.csv"
            })
    void causesThatDifferOnlyInParticularsAreOneGroupUnderTheFirst(String first, String second) {
        FailureGroups.Group group = groups.add(first, "task 0");
        assertThat(groups.add(second, "task 1")).isSameAs(group);
        assertThat(group.cause()).isEqualTo(first + " (and the like)");
        assertThat(groups.idOf(second)).isEqualTo(group.id());
    }

    @ParameterizedTest
    @CsvSource({
        "exit code 3, exit code 4",
        "exit code 137, exit code 139",
        "java.io.IOException: 1, java.lang.Error: 1",
        "/a is missing, /a is locked"
    })
    void otherCausesAndExitCodesStayApart(String first, String second) {
        assertThat(groups.add(first, "task 0").id())
                .isNotEqualTo(groups.add(second, "task 1").id());
        assertThat(groups.groups()).extracting(FailureGroups.Group::cause).containsExactly(first, second);
    }

    @Test
    void aGroupShowsItsFirstThreeSamples() {
        groups.add("boom", "a");
        groups.add("boom", "b");
        assertThat(groups.add("boom", "c").samples()).isEqualTo("a, b, c");
        assertThat(groups.add("boom", "d").samples()).isEqualTo("a, b, c, ...");
    }

    @Test
    void aCauseIsCutToOneLine() {
        String start = "a\n" + "x".repeat(198);
        groups.add(start + "one end", "a");
        assertThat(groups.add(start + "another", "b").cause()).isEqualTo("a " + "x".repeat(198) + "...");
        assertThat(groups.groups()).hasSize(1);
    }

    @Test
    void theCommonestIsPrintedFirstAndEqualOnesAsTheyCame() {
        assertThat(groups).hasToString("");
        groups.add("timed out after 2 s", "task 20 (input 20)");
        groups.add("crashed its worker: exit code 3", "task 37 (input 37)");
        for (int i = 0; i < 1000; i++) {
            groups.add("boom", "task " + i);
        }
        assertThat(groups.count()).isEqualTo(1002);
        assertThat(groups)
                .hasToString("\n  1,000 x boom\n      task 0, task 1, task 2, ..."
                        + "\n  1 x timed out after 2 s\n      task 20 (input 20)"
                        + "\n  1 x crashed its worker: exit code 3\n      task 37 (input 37)");
    }

    @ParameterizedTest
    @CsvSource({"10, ''", "11, and 1 more cause", "12, and 2 more causes"})
    void tenGroupsArePrintedAndTheRestCounted(int causes, String rest) {
        addCauses(causes);
        assertThat(groups.toString()).endsWith("exit code 9\n      task 9" + (rest.isEmpty() ? "" : "\n  " + rest));
    }

    @Test
    void pastTwoHundredGroupsNewCausesShareOneAndKnownOnesKeepTheirOwn() {
        addCauses(199);
        int foretold = groups.idOf("last");
        FailureGroups.Group last = groups.add("last", "a");
        assertThat(last.id()).isEqualTo(foretold);
        assertThat(last.cause()).isEqualTo("last");

        foretold = groups.idOf("never seen");
        FailureGroups.Group others = groups.add("new", "b");
        assertThat(groups.add("newer", "c")).isSameAs(others);
        assertThat(others.id()).isEqualTo(foretold);
        assertThat(others.cause()).isEqualTo("other causes");
        assertThat(others.count()).isEqualTo(2);
        assertThat(groups.add("last", "d")).isSameAs(last);
        assertThat(groups.idOf("last")).isEqualTo(last.id());
        assertThat(groups.groups()).hasSize(201);
    }

    private void addCauses(int count) {
        for (int i = 0; i < count; i++) {
            groups.add("exit code " + i, "task " + i);
        }
    }
}
