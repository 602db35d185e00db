package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.Task;
import dev.dopar.support.Plugin;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Month;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whatever edit of a task or an input changes the result, a checkpoint never gives the old one. */
class GeneratedEditsTest {
    private static final int PROGRAMS = 60;

    /** Each {a|b|c} is one place that can be edited. */
    private static final String PROGRAM = """
            enum Tier { {GOLD, SILVER|SILVER, GOLD}, BRONZE; int rank() { return ordinal() {+|-|*} 2; } }
            interface Shape { int size(); }
            static int offset = {1|2};
            static int corners = {4|5};
            static final int[] TABLE = new int[2];
            static { TABLE[{0|1}] = 7; }
            static final java.util.function.IntUnaryOperator BUILT = x -> x {+|^} 3;
            record Square(int side) implements Shape { public int size() { return side * {side|corners|3}; } }
            static class Base { int twist(int x) { return x; } }
            static class Derived extends Base { int {twist|twirl}(int x) { return -x; } }
            static int tier(int i) {
                return switch (Tier.values()[i % 3]) { case {GOLD|SILVER|BRONZE} -> 20; default -> Tier.GOLD.rank(); };
            }
            static int steps(int i) {
                return java.util.stream.IntStream.of(i){.map(x -> x + 1).map(x -> x * 10)|.map(x -> x * 10).map(x -> x + 1)}.sum();
            }
            static String guarded(int i) {
                try { return "" + 6 / i + {1|1L|1.0|'1'}; } catch ({ArithmeticException|RuntimeException} e) { return "{a|b}"; }
            }
            public static Task<Integer, Object> task() {
                int captured = {3|4};
                Task<Shape, Object> task = shape -> shape.size() + " " + tier(0) + tier(1) + steps(offset) + guarded(captured % 3)
                        + TABLE[0] + BUILT.applyAsInt(1) + new Derived().twist(2) + Math.{max|min}(1, 2);
                return i -> i == 0 ? task : new Square({2|3});
            }
            """;

    private static final Pattern CHOICE = Pattern.compile("\\{([^{}\\s][^{}]*\\|[^{}]*)}");

    static final class Node {
        int id;
        transient int weight;
        Node next;
        Object payload;
    }

    private final Cluster cluster = Cluster.sequential();

    @TempDir
    Path temp;

    @AfterEach
    void close() {
        cluster.close();
    }

    @Test
    @SuppressWarnings("unchecked")
    @Tag("slow")
    void anEditedProgramIsRefusedOrComputedAgain() throws Exception {
        Random random = new Random(1);
        int places = (int) CHOICE.matcher(PROGRAM).results().count();
        int changedResults = 0;
        for (int round = 0; round < PROGRAMS / 2; round++) {
            int[] before = random.ints(places, 0, 12).toArray();
            int[] after = before.clone();
            after[round % places]++;
            Path journal = temp.resolve("journal" + round);
            List<Object> plain = new ArrayList<>();
            for (int[] choices : List.of(before, after)) {
                Task<Integer, Object> program =
                        Plugin.load(Plugin.compile(temp.resolve(round + "-" + plain.size()), sourceOf(choices)));
                Task<Object, Object> task = (Task<Object, Object>) program.apply(0);
                Object input = program.apply(1);
                plain.add(task.apply(input));
                try {
                    assertThat(cluster.foreach(List.of(input), task)
                                    .checkpoint(journal)
                                    .toList())
                            .as("place %d", round % places)
                            .containsExactly(plain.get(plain.size() - 1));
                } catch (IllegalStateException e) {
                    assertThat(e).hasMessageContaining("The task has changed");
                    assertThat(plain).hasSize(2);
                }
            }
            changedResults += plain.get(0).equals(plain.get(1)) ? 0 : 1;
        }
        assertThat(changedResults).isGreaterThan(places);
    }

    @Test
    void inputsThatGiveDifferentResultsNeverShareARecord() {
        Path journal = temp.resolve("journal");
        Set<String> different = new HashSet<>();
        for (int round = 0; round < 8; round++) {
            Random random = new Random(round);
            List<Node> inputs = Stream.generate(() -> graph(random)).limit(400).toList();
            List<String> plain =
                    inputs.stream().map(GeneratedEditsTest::describe).toList();
            assertThat(cluster.foreach(inputs, GeneratedEditsTest::describe)
                            .checkpoint(journal)
                            .toList())
                    .isEqualTo(plain);
            different.addAll(plain);
        }
        assertThat(different).hasSizeGreaterThan(200);
    }

    @Test
    void equalInputsThatWereBuiltInAnotherOrderDoShareOne() {
        List<String> ran = new ArrayList<>();
        for (List<String> keys : List.of(List.of("Aa", "BB", "x"), List.of("x", "BB", "Aa"))) {
            Set<DayOfWeek> days = new HashSet<>(keys.get(0).equals("x") ? 64 : 4);
            days.addAll(List.of(DayOfWeek.values()));
            cluster.foreach(List.of(List.of(new HashSet<>(keys), Set.copyOf(keys), days)), input -> {
                        System.out.println("ran");
                        return 0;
                    })
                    .checkpoint(temp.resolve("journal"))
                    .onLog(entry -> ran.add(entry.message()))
                    .toList();
        }
        assertThat(ran).containsExactly("ran");
    }

    private static String sourceOf(int[] choices) {
        int[] place = {0};
        return CHOICE.matcher(PROGRAM).replaceAll(match -> {
            String[] options = match.group(1).split("\\|");
            return Matcher.quoteReplacement(options[choices[place[0]++] % options.length]);
        });
    }

    /** Small, so that many differ from another in one respect alone. */
    private static Node graph(Random random) {
        Node[] ring = {new Node(), new Node(), new Node()};
        for (int i = 0; i < ring.length; i++) {
            ring[i].id = i;
            ring[i].next = ring[i < 2 ? i + 1 : random.nextInt(3)];
        }
        ring[0].weight = random.nextInt(2);
        ring[0].payload = payload(random);
        ring[1].payload = random.nextBoolean() ? ring[0].payload : payload(new Random(0));
        return ring[0];
    }

    private static Object payload(Random random) {
        List<Integer> numbers = random.nextBoolean() ? List.of(1, 17, 2) : List.of(2, 17, 1);
        Set<Integer> wide = new HashSet<>(64);
        Set<Integer> descending = new TreeSet<>(Comparator.reverseOrder());
        wide.addAll(numbers);
        descending.addAll(numbers);
        return List.of(
                        ByteBuffer.wrap(new byte[4], 0, random.nextInt(3))
                                .order(random.nextBoolean() ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN),
                        new TreeSet<>(numbers),
                        descending,
                        wide,
                        new HashSet<>(List.of(1, 18, 3)),
                        new LinkedHashSet<>(numbers),
                        new ArrayList<>(numbers),
                        new LinkedList<>(numbers),
                        new BigDecimal(random.nextBoolean() ? "1.0" : "1.00"),
                        random.nextBoolean() ? (Object) 1 : (Object) 1L,
                        random.nextBoolean() ? 0.0 : -0.0,
                        random.nextBoolean() ? Base64.getEncoder() : Base64.getUrlEncoder(),
                        DateTimeFormatter.ofPattern("MMM", random.nextBoolean() ? Locale.FRANCE : Locale.US))
                .get(random.nextInt(13));
    }

    private static String describe(Node node) {
        Object payload = node.payload;
        Object shown = payload instanceof ByteBuffer buffer
                ? buffer.remaining() + " " + buffer.order()
                : payload instanceof Base64.Encoder encoder
                        ? encoder.encodeToString(new byte[] {-1})
                        : payload instanceof DateTimeFormatter format ? format.format(Month.JUNE) : payload;
        boolean shared =
                (payload instanceof Collection || payload instanceof ByteBuffer) && payload == node.next.payload;
        return node.weight + " " + node.next.next.next.id + " " + payload.getClass() + " " + shown + " " + shared;
    }
}
