package dev.dopar.histories;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.LeakCheck;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(LeakCheck.class)
class HistoriesTest {
    @TempDir
    Path temp;

    @Test
    void generatedHistoriesGiveThePlainLoopsResultsOrAWarning() throws Exception {
        check(1, 1, 30);
    }

    @Test
    @Tag("slow")
    void soDoThoseOfMorePrograms() throws Exception {
        check(2, 4, 30);
    }

    private void check(long firstSeed, int programs, int each) throws Exception {
        Histories histories = new Histories();
        for (int i = 0; i < programs; i++) {
            histories.runProgram(temp, firstSeed + i, each);
        }
        assertThat(histories.faults).isEmpty();
        // A history ends at its first warning, so warning of everything would pass.
        assertThat(histories.warned).isLessThan(histories.count * 2 / 3);
    }
}
