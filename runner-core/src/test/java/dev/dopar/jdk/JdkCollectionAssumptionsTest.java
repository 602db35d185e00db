package dev.dopar.jdk;

import static dev.dopar.jdk.Assumptions.assumes;
import static dev.dopar.jdk.Assumptions.copyOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ClassLayout;
import java.lang.reflect.Modifier;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.AbstractQueue;
import java.util.AbstractSet;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The private classes, the order and the unspecified behaviour of the JDK's collections. */
class JdkCollectionAssumptionsTest {
    static Stream<Arguments> immutables() {
        return Stream.of(
                arguments(List.of(), BuiltinType.IMMUTABLE_LIST),
                arguments(List.of(1), BuiltinType.IMMUTABLE_LIST),
                arguments(List.of(1, 2, 3).subList(0, 2), BuiltinType.IMMUTABLE_LIST),
                arguments(Stream.of(1, 2, 3).toList(), BuiltinType.IMMUTABLE_LIST),
                arguments(Set.of(1), BuiltinType.IMMUTABLE_SET),
                arguments(Set.of(1, 2, 3), BuiltinType.IMMUTABLE_SET),
                arguments(Map.of(1, 2), BuiltinType.IMMUTABLE_MAP),
                arguments(Map.of(1, 2, 3, 4), BuiltinType.IMMUTABLE_MAP));
    }

    @ParameterizedTest
    @MethodSource("immutables")
    void immutableCollectionsAreKnownByName(Object value, BuiltinType kind) {
        assumes(
                "BuiltinType (like StaticFieldReading and ResultRows)",
                "List.of, Set.of and Map.of give java.util.ImmutableCollections$...",
                () -> assertThat(BuiltinType.of(value.getClass())).isEqualTo(kind));
    }

    static Stream<Arguments> wrappers() {
        return Stream.of(
                arguments(Collections.unmodifiableList(new ArrayList<>()), "Unmodifiable"),
                arguments(Collections.unmodifiableMap(new HashMap<>()), "Unmodifiable"),
                arguments(Collections.synchronizedSet(new HashSet<>()), "Synchronized"),
                arguments(Collections.synchronizedMap(new HashMap<>()), "Synchronized"),
                arguments(Collections.checkedList(new ArrayList<>(), String.class), "Checked"));
    }

    @ParameterizedTest
    @MethodSource("wrappers")
    void wrappersAreNestedInCollectionsAndKnownByName(Object wrapper, String prefix) {
        assumes(
                "ShallowSerialForm",
                "wrappers are named java.util.Collections$" + prefix + "...",
                () -> assertThat(wrapper.getClass().getName()).startsWith("java.util.Collections$" + prefix));
        assumes(
                "InputSource",
                "wrappers are nested in Collections",
                () -> assertThat(wrapper.getClass().getNestHost()).isEqualTo(Collections.class));
    }

    @Test
    @EnabledForJreRange(minVersion = 21)
    void reversedListsAreKnownByName() {
        assumes(
                "BuiltinType",
                "a reversed LinkedList, which refuses to be serialized, has ReverseOrder in its name",
                () -> {
                    Object reversed = List.class.getMethod("reversed").invoke(new LinkedList<>(List.of(1, 2)));
                    assertThat(BuiltinType.of(reversed.getClass())).isEqualTo(BuiltinType.LIST_VIEW);
                });
    }

    static Stream<Map<String, Integer>> maps() {
        Map<String, Integer> entries = Map.of("a", 1);
        return Stream.of(new HashMap<>(entries), new LinkedHashMap<>(entries), new TreeMap<>(entries));
    }

    @ParameterizedTest
    @MethodSource("maps")
    void entrySetsAreKnownByName(Map<String, Integer> map) {
        assumes("ContainerCodec", "the class of an entry set has Entry in its name", () -> {
            Set<Map.Entry<String, Integer>> copy = copyOf(map.entrySet());
            // An ordinary set would lose an entry whose value has changed.
            copy.iterator().next().setValue(2);
            assertThat(copy.contains(Map.entry("a", 2))).isTrue();
        });
    }

    @Test
    void theKeysOfAnIdentityMapAreKnownByName() {
        Map<Object, Object> map = new IdentityHashMap<>();
        map.put(new ArrayList<>(), 1);
        map.put(new ArrayList<>(), 2);
        assumes(
                "ContainerCodec",
                "the class of an IdentityHashMap's key set has IdentityHashMap in its name",
                () -> assertThat(copyOf(map.keySet())).hasSize(2));
    }

    @ParameterizedTest
    @CsvSource({"2, 3", "16, 12", "16, 13", "16, 200", "64, 12", "1024, 40"})
    void aHashTablesOrderTellsItsSize(int capacity, int count) {
        String buckets = " is walked by bucket, (h ^ h >>> 16) & (size - 1), and doubles when three quarters full";
        assumes("ContainerCodec", "a HashMap" + buckets, () -> keepsItsOrder(new HashMap<>(capacity), count));
        assumes(
                "ContainerCodec",
                "a ConcurrentHashMap" + buckets,
                () -> keepsItsOrder(new ConcurrentHashMap<>(capacity), count));
        assumes("ContainerCodec", "a Properties" + buckets, () -> keepsItsOrder(new Properties(capacity), count));
        assumes("ContainerCodec", "a HashSet" + buckets, () -> {
            Set<Integer> set = new HashSet<>(capacity);
            new Random(count).ints(count).forEach(set::add);
            assertThat(copyOf(set)).containsExactlyElementsOf(set);
        });
    }

    @ParameterizedTest
    @CsvSource({"11, 8", "11, 9", "11, 200", "100, 12"})
    void aHashtablesOrderTellsItsSize(int capacity, int count) {
        assumes(
                "ContainerCodec",
                "a Hashtable grows to twice its size and one, and is walked from its last bucket, newest first",
                () -> keepsItsOrder(new Hashtable<>(capacity), count));
    }

    private static void keepsItsOrder(Map<Object, Object> map, int count) {
        new Random(count).ints(count).forEach(key -> map.put(key, ""));
        assertThat(copyOf(map).keySet()).containsExactlyElementsOf(map.keySet());
    }

    @Test
    void aLinkedMapsCloneKeepsItsAccessOrder() {
        Map<String, Integer> map = new LinkedHashMap<>(16, 0.75f, true);
        map.put("a", 1);
        map.put("b", 2);
        assumes("ContainerCodec", "the clone of a LinkedHashMap keeps its access order", () -> {
            Map<String, Integer> copy = copyOf(map);
            copy.put("a", 3);
            assertThat(copy.keySet()).containsExactly("b", "a");
        });
    }

    @Test
    void anEmptySublistTellsWhetherAnImmutableListAllowsNull() {
        assumes(
                "ContainerCodec",
                "an empty sublist refuses indexOf(null) for List.of, but not for Stream.toList",
                () -> {
                    assertThat(copyOf(Stream.of(1, 2, 3).toList()).indexOf(null))
                            .isEqualTo(-1);
                    List<Integer> strict = copyOf(List.of(1, 2, 3));
                    assertThatThrownBy(() -> strict.indexOf(null)).isInstanceOf(NullPointerException.class);
                });
    }

    @Test
    void addingNothingTellsWhetherAViewIsReadOnly() {
        List<Integer> list = new ArrayList<>(List.of(1, 2, 3));
        assumes("ContainerCodec", "addAll of nothing leaves a sublist usable and does not throw", () -> {
            List<Integer> view = list.subList(0, 2);
            List<Integer> copy = copyOf(view);
            copy.add(4);
            assertThat(copy).containsExactly(1, 2, 4);
            assertThat(view).containsExactly(1, 2);
        });
    }

    @ParameterizedTest
    @ValueSource(
            classes = {AbstractList.class, AbstractSet.class, AbstractMap.class, AbstractQueue.class, Number.class})
    void theSkeletonsThatUsersExtendHoldNoState(Class<?> skeleton) {
        assumes("ClassLayout", skeleton.getName() + " has no serialization hooks and only transient fields", () -> {
            for (Class<?> type = skeleton; type != Object.class; type = type.getSuperclass()) {
                assertThat(ClassLayout.serializationMethodsOf(type)).isEmpty();
                assertThat(type.getDeclaredFields())
                        .noneMatch(field -> (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0);
            }
        });
    }
}
