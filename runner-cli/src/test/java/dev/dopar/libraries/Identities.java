package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Loops.map;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jgrapht.Graphs;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.SimpleWeightedGraph;
import org.jsoup.Jsoup;

/** One object that is reached in two ways: as an input, a capture, a static field or a result. */
final class Identities {
    private Identities() {}

    static final class Town {
        final String name;
        final int mile;

        Town(String name, int mile) {
            this.name = name;
            this.mile = mile;
        }

        static List<Town> alongTheRoad() {
            return List.of(new Town("Ash", 0), new Town("Elm", 4), new Town("Oak", 5));
        }
    }

    @Case(SAME)
    static final class NearestOther {
        static void run() throws Exception {
            List<Town> towns = Town.alongTheRoad();
            printEach(
                    towns,
                    town -> towns.stream()
                            .filter(other -> other != town)
                            .mapToInt(other -> Math.abs(other.mile - town.mile))
                            .min());
        }
    }

    @Case(SAME)
    static final class InputsInsideRecords {
        record Trip(Town from, Town to) {}

        static void run() throws Exception {
            List<Town> towns = Town.alongTheRoad();
            List<Trip> trips = List.of(new Trip(towns.get(0), towns.get(2)), new Trip(towns.get(2), towns.get(1)));
            printEach(trips, trip -> towns.indexOf(trip.from()) + " to " + towns.indexOf(trip.to()));
        }
    }

    @Case(SAME)
    static final class InputsAsKeysOfACapturedMap {
        static void run() throws Exception {
            Map<Town, Integer> people = new LinkedHashMap<>();
            Town.alongTheRoad().forEach(town -> people.put(town, 100 + town.mile));
            printEach(people.keySet(), town -> people.get(town));
        }
    }

    @Case(SAME)
    static final class ResultIsACapturedObject {
        static void run() throws Exception {
            List<Town> towns = Town.alongTheRoad();
            for (Town next : map(
                    List.of(1, 5),
                    mile -> towns.stream()
                            .filter(town -> town.mile >= mile)
                            .findFirst()
                            .orElseThrow())) {
                System.out.println(next.name + " " + towns.indexOf(next));
            }
        }
    }

    @Case(SAME)
    static final class InputsInAStaticList {
        static final List<Town> TOWNS = new ArrayList<>();

        static void run() throws Exception {
            TOWNS.addAll(Town.alongTheRoad());
            printEach(TOWNS, town -> TOWNS.indexOf(town));
        }
    }

    @Case(SAME)
    static final class CaptureThatIsAlsoAStatic {
        static Town capital;

        static void run() throws Exception {
            List<Town> towns = Town.alongTheRoad();
            capital = towns.get(1);
            printEach(upTo(3), i -> towns.get(i) == capital);
        }
    }

    @Case(SAME)
    static final class GraphEdgesAsInputs {
        static void run() throws Exception {
            var pipes = new SimpleWeightedGraph<String, DefaultWeightedEdge>(DefaultWeightedEdge.class);
            Graphs.addEdgeWithVertices(pipes, "well", "tank", 8);
            Graphs.addEdgeWithVertices(pipes, "tank", "tap", 2);
            printEach(pipes.edgeSet(), pipe -> pipes.containsEdge(pipe) + " " + pipes.getEdgeWeight(pipe));
        }
    }

    @Case(SAME)
    static final class JsoupResultsInTheirDocument {
        static void run() throws Exception {
            var page = Jsoup.parse("<h1>Title</h1><p>Text</p>");
            for (var found : map(List.of("h1", "p"), query -> page.selectFirst(query))) {
                found.addClass("seen");
            }
            System.out.println(page.body().html());
        }
    }

    @Case(SAME)
    static final class EqualInputsStayDistinct {
        record Coin(int value) {}

        static void run() throws Exception {
            List<Coin> purse = List.of(new Coin(5), new Coin(5), new Coin(10));
            printEach(
                    purse,
                    coin -> purse.stream()
                            .filter(other -> other != coin)
                            .mapToInt(Coin::value)
                            .sum());
        }
    }

    @Case(SAME)
    static final class LargeCapturedList {
        static void run() throws Exception {
            List<Town> crowd = upTo(50_000).stream().map(i -> new Town("t", i)).toList();
            printEach(List.of(crowd.get(3), crowd.get(49_999)), town -> crowd.indexOf(town));
        }
    }
}
