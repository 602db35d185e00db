package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Loops.map;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import com.google.common.graph.MutableValueGraph;
import com.google.common.graph.ValueGraphBuilder;
import com.google.protobuf.Struct;
import com.google.protobuf.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.collections4.map.LinkedMap;
import org.eclipse.collections.impl.map.mutable.UnifiedMap;
import org.eclipse.collections.impl.map.mutable.primitive.ObjectIntHashMap;
import org.eclipse.collections.impl.set.mutable.UnifiedSet;
import org.json.JSONArray;
import org.json.JSONObject;
import org.pcollections.PVector;
import org.pcollections.TreePMap;
import org.pcollections.TreePVector;

/** Markers, NIL nodes and other objects that code compares with a static final field. */
final class Constants {
    private Constants() {}

    @Case(SAME)
    static final class EclipseSetWithNull {
        static void run() throws Exception {
            UnifiedSet<String> regions = UnifiedSet.newSetWith("north", null, "south");
            printEach(
                    Arrays.asList("north", null, "east"),
                    region -> regions.contains(region) + " " + regions.count(Objects::isNull));
        }
    }

    @Case(SAME)
    static final class EclipseMapWithCollidingKeys {
        static void run() throws Exception {
            // These keys have one hash code, so they lie in a chain behind a marker.
            UnifiedMap<String, Integer> codes = UnifiedMap.newWithKeysValues("AaAa", 1, "BBBB", 2, "AaBB", 3, null, 4);
            printEach(Arrays.asList("AaAa", "BBBB", "AaBB", "BBAa", null), key -> codes.get(key));
        }
    }

    @Case(SAME)
    static final class EclipseObjectIntMapAfterRemoval {
        static void run() throws Exception {
            var stock = new ObjectIntHashMap<String>();
            List.of("bolt", "nut", "washer").forEach(part -> stock.put(part, part.length()));
            stock.remove("nut");
            printEach(
                    List.of("bolt", "nut"),
                    part -> stock.getIfAbsent(part, -1) + " of "
                            + stock.keysView().toSortedList());
        }
    }

    @Case(SAME)
    static final class OrgJsonNullInInputs {
        static void run() throws Exception {
            List<JSONObject> people = List.of(new JSONObject("{phone: null}"), new JSONObject("{phone: '555'}"));
            printEach(people, person -> person.isNull("phone") + " " + (person.get("phone") == JSONObject.NULL));
        }
    }

    @Case(SAME)
    static final class OrgJsonNullInResults {
        static void run() throws Exception {
            for (JSONArray row : map(List.of("[1, null]", "[null, 2]"), text -> new JSONArray(text))) {
                System.out.println(row.isNull(0) + " " + row.optString(1, "none"));
            }
        }
    }

    @Case(SAME)
    static final class PersistentVectorGrownInTasks {
        static void run() throws Exception {
            PVector<String> path = TreePVector.from(List.of("usr", "share"));
            for (PVector<String> longer :
                    map(List.of("doc", "man"), name -> path.plus(name).minus(0))) {
                System.out.println(longer.plus("index"));
            }
        }
    }

    @Case(SAME)
    static final class PersistentSortedMap {
        static void run() throws Exception {
            TreePMap<Integer, String> grades = TreePMap.from(Map.of(0, "F", 50, "C", 70, "B", 90, "A"));
            printEach(List.of(12, 70, 95), score -> grades.floorEntry(score).getValue() + " " + grades.minus(70));
        }
    }

    @Case(SAME)
    static final class CommonsLinkedMapWithNullKey {
        static void run() throws Exception {
            LinkedMap<String, String> labels = new LinkedMap<>();
            labels.put(null, "unknown");
            labels.put("f", "fruit");
            printEach(Arrays.asList(null, "f", "v"), code -> labels.get(code) + " " + labels.firstKey());
        }
    }

    @Case(SAME)
    static final class GuavaDirectedValueGraph {
        static void run() throws Exception {
            MutableValueGraph<String, Integer> flights =
                    ValueGraphBuilder.directed().build();
            flights.putEdgeValue("OSL", "CPH", 70);
            flights.putEdgeValue("CPH", "FCO", 150);
            printEach(
                    List.of("OSL", "CPH", "FCO"),
                    city -> flights.predecessors(city) + " > " + flights.successors(city) + " "
                            + flights.outDegree(city));
        }
    }

    @Case(SAME)
    static final class ProtobufDefaultInstance {
        static void run() throws Exception {
            List<Struct> settings = List.of(
                    Struct.getDefaultInstance(),
                    Struct.newBuilder()
                            .putFields(
                                    "on", Value.newBuilder().setBoolValue(true).build())
                            .build());
            printEach(settings, each -> each == Struct.getDefaultInstance() ? "unset" : each.getFieldsCount());
        }
    }

    @Case(SAME)
    static final class OwnMarkerInACapturedArray {
        private static final Object VACANT = new Object();

        static void run() throws Exception {
            Object[] seats = {"Ada", VACANT, "Bo", VACANT};
            printEach(upTo(seats.length), i -> seats[i] == VACANT ? "free" : "taken");
        }
    }

    @Case(SAME)
    static final class OwnMarkerAsAResult {
        private static final Object SKIPPED = new Object();

        static void run() throws Exception {
            for (Object result : map(upTo(4), i -> i % 2 == 0 ? SKIPPED : i)) {
                System.out.println(
                        result == SKIPPED ? "skipped" : result.getClass().getSimpleName());
            }
        }
    }

    @Case(SAME)
    static final class OwnTreeWithANilNode {
        static final class Tree {
            static final Tree NIL = new Tree(0);
            final int key;
            Tree left = NIL;
            Tree right = NIL;

            Tree(int key) {
                this.key = key;
            }

            Tree add(int added) {
                if (this == NIL) {
                    return new Tree(added);
                }
                if (added < key) {
                    left = left.add(added);
                } else {
                    right = right.add(added);
                }
                return this;
            }

            int height() {
                return this == NIL ? 0 : 1 + Math.max(left.height(), right.height());
            }
        }

        static void run() throws Exception {
            List<Tree> trees = List.of(
                    Tree.NIL,
                    Tree.NIL.add(2).add(1).add(3),
                    Tree.NIL.add(1).add(2).add(3));
            printEach(trees, Tree::height);
        }
    }

    @Case(SAME)
    static final class MarkerHeldByAnotherClass {
        record Limit(int perDay) {}

        static final class Limits {
            static final Limit INHERIT = new Limit(0);
        }

        static void run() throws Exception {
            printEach(
                    List.of(Limits.INHERIT, new Limit(0), new Limit(5)),
                    limit -> limit == Limits.INHERIT ? 100 : limit.perDay());
        }
    }

    @Case(SAME)
    static final class MessagesWithAMapField {
        static void run() throws Exception {
            Value one = Value.newBuilder().setNumberValue(1).build();
            List<Struct> structs = List.of(
                    Struct.newBuilder().putFields("a", one).build(),
                    Struct.newBuilder().putFields("b", one).build());
            map(
                            List.of(structs),
                            both -> both.stream()
                                    .map(struct -> struct.toBuilder()
                                            .putFields("c", one)
                                            .build())
                                    .toList())
                    .forEach(System.out::println);
        }
    }
}
