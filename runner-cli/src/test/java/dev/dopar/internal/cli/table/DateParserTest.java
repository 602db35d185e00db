package dev.dopar.internal.cli.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.cli.table.DateParser.Moment;
import dev.dopar.internal.cli.table.DateParser.Order;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DateParserTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "2025-03-04",
                "2025/3/4",
                "2025.03.04",
                "20250304",
                "2025-Mar-04",
                "4 March 2025",
                "04-MAR-25",
                "March 4, 2025",
                "Mar. 4th, 2025",
                "4th of March 2025",
                "Tuesday, March 4, 2025",
                "Tue 4 Mar 2025",
                "4. mar 2025"
            })
    void aClearSpellingIsTheSameDayInEitherOrder(String text) {
        for (Order order : Order.values()) {
            assertThat(DateParser.read(text, order)).isEqualTo(new Moment(LocalDate.of(2025, 3, 4), null, null));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "03/04/2025,2025-04-03,2025-03-04",
        "3-4-2025,2025-04-03,2025-03-04",
        "13.04.2025,2025-04-13,",
        "4/13/2025,,2025-04-13",
        "29/02/2024,2024-02-29,",
        "1/1/29,2029-01-01,2029-01-01",
        "1/1/30,1930-01-01,1930-01-01"
    })
    void theOrderDecidesBetweenTwoNumbers(String text, LocalDate dayFirst, LocalDate monthFirst) {
        assertThat(DateParser.read(text, Order.DMY))
                .isEqualTo(dayFirst == null ? null : new Moment(dayFirst, null, null));
        assertThat(DateParser.read(text, Order.MDY))
                .isEqualTo(monthFirst == null ? null : new Moment(monthFirst, null, null));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "today",
                "25-03-04",
                "29/02/2025",
                "2025-13-01",
                "20250230",
                "March 2025",
                "1/2/345",
                "1/2/3/2025",
                "4 Ma 2025",
                "-3-2025",
                "45658",
                "10:15",
                "2025-03-04 25:00",
                "2025-03-04T10:15+19:00"
            })
    void otherTextIsNoDate(String text) {
        assertThat(DateParser.read(text, Order.DMY)).isNull();
        assertThat(DateParser.read(text, Order.MDY)).isNull();
    }

    @Test
    void aDateHasAtMostEightyCharacters() {
        assertThat(DateParser.read("4" + " ".repeat(71) + "Mar 2025", Order.DMY))
                .isNotNull();
        assertThat(DateParser.read("4" + " ".repeat(72) + "Mar 2025", Order.DMY))
                .isNull();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            2025-03-04T10:15                | 10:15              |
            2025-03-04 10:15:30.123456789Z  | 10:15:30.123456789 | Z
            2025-03-04T10:15:30,5+05:30     | 10:15:30.5         | +05:30
            2025-03-04 10:15:30-08          | 10:15:30           | -08:00
            Tue, 4 Mar 2025 10:15:30 +0100  | 10:15:30           | +01:00
            Tue, 04 Mar 2025 10:15:30 GMT   | 10:15:30           | Z
            March 4, 2025, 1:05\u202fPM     | 13:05              |
            """)
    void aTimeAndAnOffsetMayFollow(String text, LocalTime time, String offset) {
        assertThat(DateParser.read(text, Order.MDY))
                .isEqualTo(new Moment(LocalDate.of(2025, 3, 4), time, offset == null ? null : ZoneOffset.of(offset)));
    }

    @ParameterizedTest
    @CsvSource({
        "9:05,09:05",
        "23:59:59,23:59:59",
        "12:00 AM,00:00",
        "12:30 p.m.,12:30",
        "1:05pm,13:05",
        "24:00,",
        "10:60,",
        "13:00 PM,",
        "0:30 AM,",
        "10:15Z,",
        "noon,",
        "2025-03-04 10:15,"
    })
    void aTimeOfDayIsReadOnEitherClock(String text, LocalTime expected) {
        assertThat(DateParser.readTime(text)).isEqualTo(expected);
    }
}
