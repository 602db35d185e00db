package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Case.Expect.WARNED;
import static dev.dopar.libraries.Loops.map;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import com.carrotsearch.hppc.ObjectIntHashMap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.protobuf.Value;
import it.unimi.dsi.fastutil.objects.Object2IntOpenHashMap;
import it.unimi.dsi.fastutil.objects.Reference2IntOpenHashMap;
import java.io.Serializable;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalDate;
import java.time.Month;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.apache.commons.collections4.map.MultiKeyMap;
import org.eclipse.collections.impl.bag.mutable.HashBag;
import org.eclipse.collections.impl.map.mutable.UnifiedMap;
import org.jgrapht.Graphs;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.SimpleWeightedGraph;
import org.pcollections.HashTreePMap;
import org.pcollections.PMap;

/** Tables laid out by hash codes that differ between JVMs. No case prints their order, which differs between runs. */
final class HashTables {
    private HashTables() {}

    @Case(SAME)
    static final class FastutilKeyedByEnums {
        static void run() throws Exception {
            Object2IntOpenHashMap<Month> days = new Object2IntOpenHashMap<>();
            EnumSet.allOf(Month.class).forEach(month -> days.put(month, month.maxLength()));
            printEach(EnumSet.allOf(Month.class), month -> days.getInt(month));
        }
    }

    @Case(SAME)
    static final class FastutilKeyedByReference {
        static void run() throws Exception {
            List<StringBuilder> drafts =
                    upTo(8).stream().map(i -> new StringBuilder("draft")).toList();
            Reference2IntOpenHashMap<StringBuilder> versions = new Reference2IntOpenHashMap<>();
            drafts.forEach(draft -> versions.put(draft, versions.size() + 1));
            printEach(upTo(8), i -> versions.getInt(drafts.get(i)));
        }
    }

    @Case(value = WARNED, naming = "hours")
    static final class HppcKeyedByEnums {
        static void run() throws Exception {
            // This table has no serialization hook that would lay it out again.
            var hours = new ObjectIntHashMap<DayOfWeek>();
            EnumSet.allOf(DayOfWeek.class).forEach(day -> hours.put(day, 12 - day.getValue()));
            printEach(EnumSet.allOf(DayOfWeek.class), day -> hours.getOrDefault(day, -1));
        }
    }

    @Case(SAME)
    static final class HppcKeyedByStrings {
        static void run() throws Exception {
            var lengths = new ObjectIntHashMap<String>();
            List.of("one", "three", "eleven").forEach(word -> lengths.put(word, word.length()));
            printEach(List.of("three", "two"), word -> lengths.getOrDefault(word, -1));
        }
    }

    @Case(SAME)
    static final class EclipseKeyedByClasses {
        static void run() throws Exception {
            List<Class<?>> types = List.of(String.class, Integer.class, Long.class, UUID.class, Duration.class);
            UnifiedMap<Class<?>, String> columns = new UnifiedMap<>();
            types.forEach(type -> columns.put(type, type.getSimpleName().toUpperCase(Locale.ROOT)));
            printEach(types, type -> columns.get(type));
        }
    }

    @Case(SAME)
    static final class EclipseBagOfEnumsAsAResult {
        static void run() throws Exception {
            for (HashBag<Month> bag : map(
                    List.of(2023, 2024),
                    year -> HashBag.newBag(LocalDate.of(year, 1, 1)
                            .datesUntil(LocalDate.of(year, 7, 1))
                            .map(LocalDate::getMonth)
                            .toList()))) {
                System.out.println(bag.occurrencesOf(Month.FEBRUARY) + " " + bag.occurrencesOf(Month.MAY));
            }
        }
    }

    @Case(SAME)
    static final class GuavaImmutableMapKeyedByRecordsOfEnums {
        record Shift(DayOfWeek day, boolean night) {}

        static void run() throws Exception {
            var builder = ImmutableMap.<Shift, Integer>builder();
            EnumSet.allOf(DayOfWeek.class).forEach(day -> builder.put(new Shift(day, true), day.getValue()));
            ImmutableMap<Shift, Integer> staff = builder.build();
            printEach(EnumSet.allOf(DayOfWeek.class), day -> staff.get(new Shift(day, true)));
        }
    }

    @Case(SAME)
    static final class CommonsMultiKeyOfEnums {
        static void run() throws Exception {
            MultiKeyMap<Object, Integer> fares = new MultiKeyMap<>();
            EnumSet.allOf(DayOfWeek.class).forEach(day -> fares.put(day, "adult", 10 + day.getValue()));
            printEach(EnumSet.allOf(DayOfWeek.class), day -> fares.get(day, "adult"));
        }
    }

    @Case(value = WARNED, naming = "quarters")
    static final class PersistentMapKeyedByEnums {
        static void run() throws Exception {
            // This map keeps each key's hash code in a tree of ints, and has no hook either.
            PMap<Month, Month> quarters = HashTreePMap.from(Arrays.stream(Month.values())
                    .collect(Collectors.toMap(month -> month, Month::firstMonthOfQuarter)));
            printEach(List.of(Month.MAY, Month.DECEMBER), month -> quarters.get(month));
        }
    }

    @Case(SAME)
    static final class JGraphTEdgesByIdentity {
        static void run() throws Exception {
            var roads = new SimpleWeightedGraph<String, DefaultWeightedEdge>(DefaultWeightedEdge.class);
            Graphs.addEdgeWithVertices(roads, "inn", "mill", 2);
            Graphs.addEdgeWithVertices(roads, "mill", "ford", 3);
            Graphs.addEdgeWithVertices(roads, "inn", "ford", 9);
            printEach(
                    List.of("mill", "ford"),
                    goal -> DijkstraShortestPath.findPathBetween(roads, "inn", goal)
                            .getWeight());
        }
    }

    @Case(SAME)
    static final class HashOfAnEnumCachedLazily {
        static final class Term {
            final Month start;
            int hash;

            Term(Month start) {
                this.start = start;
            }

            @Override
            public boolean equals(Object other) {
                return other instanceof Term term && term.start == start;
            }

            @Override
            public int hashCode() {
                if (hash == 0) {
                    hash = start.hashCode();
                }
                return hash;
            }
        }

        static void run() throws Exception {
            Set<Term> terms = new HashSet<>(List.of(new Term(Month.JANUARY), new Term(Month.SEPTEMBER)));
            printEach(List.of(Month.JANUARY, Month.JUNE, Month.SEPTEMBER), month -> terms.contains(new Term(month)));
        }
    }

    @Case(SAME)
    static final class HashOfAnEnumCachedInATransientField {
        static final class Term implements Serializable {
            final Month start;
            transient int hash;

            Term(Month start) {
                this.start = start;
            }

            @Override
            public boolean equals(Object other) {
                return other instanceof Term term && term.start == start;
            }

            @Override
            public int hashCode() {
                if (hash == 0) {
                    hash = start.hashCode();
                }
                return hash;
            }
        }

        static void run() throws Exception {
            Set<Term> terms = new HashSet<>(List.of(new Term(Month.JANUARY), new Term(Month.SEPTEMBER)));
            printEach(List.of(Month.JANUARY, Month.JUNE, Month.SEPTEMBER), month -> terms.contains(new Term(month)));
        }
    }

    @Case(SAME)
    static final class ProtobufMessagesAsKeys {
        static Value text(String text) {
            return Value.newBuilder().setStringValue(text).build();
        }

        static void run() throws Exception {
            // A message remembers its hash code, which starts from its descriptor's identity.
            Set<Value> allowed = new HashSet<>(List.of(text("red"), text("green")));
            printEach(List.of("red", "blue", "green"), colour -> allowed.contains(text(colour)));
        }
    }

    @Case(SAME)
    static final class KeysThatEndInAnEnum {
        static List<Object> key(int row) {
            List<Object> key = new ArrayList<>(Collections.nCopies(40, row));
            key.add(Month.of(1 + row));
            return key;
        }

        static void run() throws Exception {
            Set<List<Object>> keys =
                    upTo(12).stream().map(KeysThatEndInAnEnum::key).collect(ImmutableSet.toImmutableSet());
            printEach(upTo(12), row -> keys.contains(key(row)));
        }
    }
}
