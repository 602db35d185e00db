package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.ShippingException;
import dev.dopar.TaskContext;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An object that both sides have stands for itself only while every field of it is unchanged. */
abstract class SharingContract extends Contract {
    SharingContract(Backends backend) {
        super(backend);
    }

    static final class Memo {
        String subject;
        Map<String, Integer> scores = new LinkedHashMap<>(Map.of("only", 1));
        int[] first = {0};
        int[] second = first;

        String subject() {
            if (subject == null) {
                subject = "none";
            }
            return subject;
        }
    }

    static final class Town {
        final List<Town> roads = new ArrayList<>();
        int visitors;
    }

    record Route(List<Town> map, Town end) {}

    record Percent(long parts) {
        Percent {
            parts *= 100;
        }
    }

    @Test
    void aReturnedInputShowsEachKindOfChange() {
        Memo untouched = new Memo();
        List<Memo> inputs = List.of(new Memo(), new Memo(), new Memo(), untouched);
        List<Memo> results = cluster.foreach(inputs, memo -> {
                    switch ((int) TaskContext.current().index()) {
                        case 0 -> memo.subject = "rent";
                        case 1 -> memo.scores = new TreeMap<>(memo.scores);
                        case 2 -> memo.second = memo.first.clone();
                        default -> {}
                    }
                    return memo;
                })
                .toList();
        assertThat(results.get(0).subject()).isEqualTo("rent");
        assertThat(results.get(1).scores).isInstanceOf(TreeMap.class);
        assertThat(results.get(2).second).isNotSameAs(results.get(2).first);
        assertThat(results.get(3)).isSameAs(untouched);
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 3000})
    void inputsAndResultsPointIntoACaptureOfAnySize(int towns) {
        List<Town> map = ring(towns);
        List<Route> routes = cluster.foreach(
                        map.subList(0, Math.min(towns, 20)), town -> new Route(map, town.roads.get(0)))
                .toList();
        for (int i = 0; i < routes.size(); i++) {
            assertThat(routes.get(i).map()).isSameAs(map);
            assertThat(routes.get(i).end()).isSameAs(map.get((i + 1) % towns));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 3000})
    void aChangeDeepInACaptureOfAnySizeComesBack(int towns) {
        List<Town> map = ring(towns);
        Route route = once(i -> {
            map.get(towns - 1).visitors = 7;
            return new Route(map, map.get(0));
        });
        assertThat(route.map().get(towns - 1).visitors).isEqualTo(7);
    }

    @Test
    void aRecordsConstructorNeverChangesItTwice() {
        Percent half = new Percent(5);
        try {
            assertThat((long) once(i -> half.parts())).isEqualTo(500);
        } catch (ShippingException refusal) {
            // Only a worker process can set a record's fields.
            assertThat(this.backend).isNotInstanceOf(Backends.WithProcesses.class);
            assertThat(refusal).hasMessageContaining("constructor changes `parts`");
        }
        assertThat(failureOf(() -> once(i -> new Percent(i + 1)))).hasMessageContaining("constructor changes `parts`");
    }

    private static List<Town> ring(int size) {
        List<Town> towns = Stream.generate(Town::new).limit(size).collect(Collectors.toList());
        for (int i = 0; i < size; i++) {
            towns.get(i).roads.add(towns.get((i + 1) % size));
        }
        return towns;
    }
}
