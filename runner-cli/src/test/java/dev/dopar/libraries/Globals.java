package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Case.Expect.WARNED;
import static dev.dopar.libraries.Loops.everywhere;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import com.codahale.metrics.MetricRegistry;
import com.codahale.metrics.SharedMetricRegistries;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.math3.complex.Complex;
import org.apache.commons.math3.complex.ComplexFormat;
import org.joda.time.DateTime;
import org.joda.time.DateTimeUtils;
import org.joda.time.DateTimeZone;

/** Global setters. Each case undoes its setting, and no other topic uses Joda-Time or the shared registries. */
final class Globals {
    private Globals() {}

    @Case(value = WARNED, naming = "everywhere")
    static final class JodaClockFixed {
        static void run() throws Exception {
            DateTimeUtils.setCurrentMillisFixed(86_400_000L);
            try {
                printEach(upTo(2), i -> new DateTime(DateTimeZone.UTC).getYear() == 1970);
            } finally {
                DateTimeUtils.setCurrentMillisSystem();
            }
        }
    }

    @Case(SAME)
    static final class JodaClockFixedEverywhere {
        static Void fix() {
            DateTimeUtils.setCurrentMillisFixed(86_400_000L);
            return null;
        }

        static Void release() {
            DateTimeUtils.setCurrentMillisSystem();
            return null;
        }

        static void run() throws Exception {
            fix();
            everywhere(() -> fix());
            try {
                printEach(
                        upTo(2), i -> new DateTime(DateTimeZone.UTC).plusDays(i).toString());
            } finally {
                release();
                everywhere(() -> release());
            }
        }
    }

    @Case(SAME)
    static final class JodaClockThatTasksDoNotRead {
        static void run() throws Exception {
            DateTimeUtils.setCurrentMillisFixed(0);
            try {
                int year = new DateTime(DateTimeZone.UTC).getYear();
                printEach(upTo(2), i -> year + i);
            } finally {
                DateTimeUtils.setCurrentMillisSystem();
            }
        }
    }

    @Case(value = WARNED, naming = "everywhere")
    static final class JodaZoneNamesSetInAHelper {
        static void configure() {
            DateTimeUtils.setDefaultTimeZoneNames(Map.of("HQ", DateTimeZone.forOffsetHours(2)));
        }

        static void run() throws Exception {
            Map<String, DateTimeZone> before = DateTimeUtils.getDefaultTimeZoneNames();
            configure();
            try {
                printEach(
                        List.of("HQ", "EST"),
                        name -> DateTimeUtils.getDefaultTimeZoneNames().containsKey(name));
            } finally {
                DateTimeUtils.setDefaultTimeZoneNames(before);
            }
        }
    }

    @Case(value = WARNED, naming = "everywhere")
    static final class SharedRegistryAdded {
        static void run() throws Exception {
            SharedMetricRegistries.add("billing", new MetricRegistry());
            try {
                printEach(
                        List.of("billing", "search"),
                        name -> SharedMetricRegistries.names().contains(name));
            } finally {
                SharedMetricRegistries.remove("billing");
            }
        }
    }

    @Case(SAME)
    static final class DefaultLocaleReadByALibrary {
        static void run() throws Exception {
            Locale before = Locale.getDefault();
            Locale.setDefault(Locale.GERMANY);
            try {
                printEach(upTo(2), i -> new ComplexFormat().format(new Complex(1.5, i + 0.25)));
            } finally {
                Locale.setDefault(before);
            }
        }
    }
}
