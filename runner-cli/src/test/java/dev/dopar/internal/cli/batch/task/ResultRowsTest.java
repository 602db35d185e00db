package dev.dopar.internal.cli.batch.task;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ResultRowsTest {
    private record Point(int x, double y) {}

    private record Place(String name, Point at, Optional<String> note) {}

    private record Scalars(Long n, DayOfWeek day, LocalDate date, Path file) {}

    /** Each method stands for a task with its return type. */
    interface Returns {
        void nothing();

        Void boxedNothing();

        int number();

        String[] texts();

        Point point();

        List<Point> points();

        Stream<Duration> durations();

        Optional<Scalars> scalars();

        Place nested();

        Map<String, Integer> map();

        List<?> wildcard();

        Object anything();
    }

    private static Arguments gives(Object result, Object[]... rows) {
        return arguments(result, rows);
    }

    private static Object[] row(Object... pairs) {
        return pairs;
    }

    static Stream<Arguments> results() {
        LocalDateTime noon = LocalDateTime.of(2025, 3, 4, 12, 0);
        return Stream.of(
                gives(null, row()),
                gives(7L, row("result", 7L)),
                gives(true, row("result", true)),
                gives(new BigDecimal("1.50"), row("result", new BigDecimal("1.50"))),
                gives(noon, row("result", noon)),
                gives(noon.toLocalDate(), row("result", noon.toLocalDate())),
                gives(DayOfWeek.MONDAY, row("result", "MONDAY")),
                gives(Path.of("a"), row("result", "a")),
                gives(Optional.empty(), row()),
                gives(Optional.of(List.of(1, 2)), row("result", 1), row("result", 2)),
                gives(
                        List.of(OptionalInt.of(1), OptionalLong.of(2), OptionalDouble.of(3)),
                        row("result", 1),
                        row("result", 2L),
                        row("result", 3.0)),
                gives(List.of(OptionalInt.empty(), OptionalLong.empty(), OptionalDouble.empty()), row(), row(), row()),
                gives(
                        new Place("home", new Point(1, 2), Optional.empty()),
                        row("name", "home", "at.x", 1, "at.y", 2.0, "note", null)),
                gives(Map.of(1, Map.of("k", new int[] {2, 3})), row("1.k", "[2, 3]")),
                gives(Map.of("list", List.of("a", "b")), row("list", "[a, b]")),
                gives(List.of()),
                gives(new int[] {1, 2}, row("result", 1), row("result", 2)),
                gives(new Point[] {new Point(1, 2), null}, row("x", 1, "y", 2.0), row()));
    }

    @ParameterizedTest
    @MethodSource("results")
    void aResultIsFlattenedIntoRowsOfNamesAndValues(Object result, Object[][] rows) throws Exception {
        assertThat(ResultRows.of(result)).isDeepEqualTo(rows);
    }

    @Test
    void aStreamGivesRowsAndIsClosed() throws Exception {
        AtomicBoolean closed = new AtomicBoolean();
        assertThat(ResultRows.of(IntStream.of(1, 2).onClose(() -> closed.set(true))))
                .isDeepEqualTo(new Object[][] {{"result", 1}, {"result", 2}});
        assertThat(closed).isTrue();
    }

    @Test
    void keysAreSortedUnlessTheMapHasAnOrderOfItsOwn() throws Exception {
        Map<String, Integer> ordered = new LinkedHashMap<>();
        ordered.put("p", 1);
        ordered.put("a", 2);
        assertThat(ResultRows.of(ordered)[0]).containsExactly("p", 1, "a", 2);
        assertThat(ResultRows.of(new HashMap<>(ordered))[0]).containsExactly("a", 2, "p", 1);
        assertThat(ResultRows.of(Map.copyOf(ordered))[0]).containsExactly("a", 2, "p", 1);
    }

    @Test
    void aMapThatHoldsItselfStillGivesARow() throws Exception {
        Map<String, Object> map = new LinkedHashMap<>();
        map.put("m", map);
        assertThat(ResultRows.of(map)[0][0]).asString().startsWith("m.m.m");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            nothing      | []
            boxedNothing | []
            number       | [result]
            texts        | [result]
            durations    | [result]
            point        | [x, y]
            points       | [x, y]
            scalars      | [n, day, date, file]
            nested       | null
            map          | null
            wildcard     | null
            anything     | null
            """)
    void theColumnsAreKnownAheadOnlyIfTheTypeSaysAll(String method, String columns) throws Exception {
        assertThat(String.valueOf(
                        ResultRows.columnsOf(Returns.class.getMethod(method).getGenericReturnType())))
                .isEqualTo(columns);
    }
}
