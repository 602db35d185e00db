package dev.dopar.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.LogEntry;
import dev.dopar.Report;
import dev.dopar.Task;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** The file itself. Its use by jobs is in the contract suite. */
class CheckpointFileTest {
    record Point(String name, double x, List<LocalDate> days) {}

    enum Colour {
        RED,
        GREEN
    }

    /** Stays as it is for ever: the fixture holds one result for each. */
    private static final List<Object> STORED = Arrays.asList(
            null,
            7,
            7L,
            0.5,
            true,
            "t\u00e9xt",
            1.5f,
            new Point("p", 2, List.of(LocalDate.of(2025, 3, 4))),
            Colour.GREEN,
            new BigDecimal("1.10"),
            new TreeMap<>(Map.of("k", Set.of(1, 2, 3))),
            new HashMap<>(Map.of(new UUID(1, 2), Optional.of(Path.of("a")))),
            ZonedDateTime.of(2025, 10, 26, 2, 30, 0, 0, ZoneId.of("Europe/Oslo")),
            Locale.forLanguageTag("zh-Hant-TW"),
            new Date(86_400_000),
            Collections.unmodifiableList(new ArrayList<>(List.of('c'))));

    private final Cluster cluster = Cluster.sequential();

    @TempDir
    Path directory;

    @AfterEach
    void close() {
        cluster.close();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aJournalOfEachFormatVersionOpensWhole(int version) throws IOException {
        Path file = directory.resolve("old");
        try (InputStream fixture = getClass().getResourceAsStream("version-" + version + ".journal")) {
            Files.copy(fixture, file);
        }
        Report<Object, Object> report = cluster.foreach(STORED, (Task<Object, Object>) input -> {
                    throw new AssertionError("ran again");
                })
                .checkpoint(file)
                .acceptChangedTask()
                .failsafe();
        assertThat(report.values()).isEqualTo(STORED);
        assertThat(report.outcomes())
                .allSatisfy(outcome ->
                        assertThat(outcome.logs()).extracting(LogEntry::message).containsExactly("stored", "careful"));
    }

    /** Writes the fixture of a new format version. */
    public static void main(String[] args) {
        try (Cluster cluster = Cluster.sequential()) {
            cluster.foreach(STORED, input -> {
                        System.out.println("stored");
                        LoggerFactory.getLogger("fixture").warn("careful");
                        return input;
                    })
                    .checkpoint(Path.of(args[0]))
                    .toList();
        }
    }

    @Test
    void aTailTornAtAnyByteLosesOnlyTheTornRecord() throws IOException {
        Path file = directory.resolve("journal");
        assertThat(ran(file)).containsExactly(0, 1, 2);
        byte[] whole = Files.readAllBytes(file);
        int before = 3;
        for (int length = 0; length < whole.length; length++) {
            Files.write(file, Arrays.copyOf(whole, length));
            List<Integer> again = ran(file);
            assertThat(again)
                    .isEqualTo(List.of(0, 1, 2).subList(3 - again.size(), 3))
                    .hasSizeBetween(Math.max(1, before - 1), before);
            assertThat(ran(file)).isEmpty();
            before = again.size();
        }
        assertThat(before).isEqualTo(1);
    }

    @Test
    void oneDamagedBitAnywhereCostsAtMostOneTask() throws IOException {
        Path file = directory.resolve("journal");
        ran(file);
        byte[] whole = Files.readAllBytes(file);
        Set<Integer> lost = new TreeSet<>();
        for (int at = 0; at < whole.length; at++) {
            // Every bit of the header, and one of each byte after it.
            for (int bit = at < 15 ? 0 : at % 8; bit <= (at < 15 ? 7 : at % 8); bit++) {
                byte[] damaged = whole.clone();
                damaged[at] ^= (byte) (1 << bit);
                Files.write(file, damaged);
                List<Integer> again = ran(file);
                assertThat(again).as("bit %d of byte %d", bit, at).hasSizeLessThanOrEqualTo(1);
                lost.addAll(again);
            }
        }
        assertThat(lost).containsExactly(0, 1, 2);
        assertThat(ran(file)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"x", "a file of the user's, and longer than any header"})
    void anotherFileIsNeverOverwritten(String content) throws IOException {
        Path file = Files.writeString(directory.resolve("notes"), content);
        assertThatThrownBy(() -> ran(file))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("is not a dopar checkpoint");
        assertThat(file).hasContent(content);
    }

    @Test
    void aLaterFormatIsRefusedAndKept() throws IOException {
        Path file = directory.resolve("journal");
        ran(file);
        byte[] bytes = Files.readAllBytes(file);
        bytes[0] = 4;
        Files.write(file, bytes);
        assertThatThrownBy(() -> ran(file)).hasMessageContaining("format version 4");
        assertThat(file).hasBinaryContent(bytes);
    }

    @Test
    void aSecondWriterIsRefused() {
        Path file = directory.resolve("journal");
        try (Stream<Integer> first = cluster.foreach(List.of(1, 2), i -> i).checkpoint(file).stream()) {
            first.iterator().next();
            assertThatThrownBy(() -> ran(file)).hasMessageContaining("in use by another job");
        }
    }

    /** The inputs whose tasks really ran. */
    private List<Integer> ran(Path file) {
        List<Integer> ran = new ArrayList<>();
        List<String> results = cluster.foreach(List.of(0, 1, 2), i -> {
                    System.out.println(i);
                    return "result-" + i + ".";
                })
                .checkpoint(file)
                .onLog(entry -> {
                    if (entry.task() >= 0) {
                        ran.add((int) entry.task());
                    }
                })
                .toList();
        assertThat(results).containsExactly("result-0.", "result-1.", "result-2.");
        return ran;
    }
}
