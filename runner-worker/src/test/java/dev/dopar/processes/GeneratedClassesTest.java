package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.LogEntry;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.LeakCheck;
import dev.dopar.support.Plugin;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Generates classes with markers, transient fields, lossy hooks and lambdas, and sends their objects to a real worker
 * and back. Each class describes itself with {@code ==} and by calling its lambdas, so any loss shows in the text.
 */
@ExtendWith(LeakCheck.class)
class GeneratedClassesTest {
    private static final int CLASSES = 40;
    private static final int OBJECTS = 300;

    /** A kind of field. In its texts, # is the field's name, @ its class's number, and ~ an earlier class's. */
    private record Shape(String type, String value, String description) {}

    private static final List<Shape> SHAPES = List.of(
            new Shape("int", "r.nextInt()", "#"),
            new Shape("double", "r.nextGaussian()", "#"),
            new Shape("Object", "r.nextBoolean() ? MARK : new Object()", "(# == MARK)"),
            new Shape("Object[]", "new Object[] {Shared.mark(r), MARK}", "Shared.name(#[0]) + (#[1] == MARK)"),
            new Shape("C@", "r.nextBoolean() ? NIL : this", "(# == NIL) + \"/\" + (# == this)"),
            new Shape("C~", "new C~(r)", "#"),
            new Shape(
                    "List<C~>", "new Vector<>(List.of(new C~(r), C~.NIL))", "#.get(0) + \"/\" + (#.get(1) == C~.NIL)"),
            new Shape("Map<Object, Integer>", "new HashMap<>(Map.of(MARK, r.nextInt()))", "#.get(MARK)"),
            new Shape("AtomicReference<C~>", "new AtomicReference<>(new C~(r))", "#.get()"),
            new Shape("IntUnaryOperator", "adder(r.nextInt(9))", "#.applyAsInt(@)"),
            new Shape("Supplier<String>", "teller(r.nextBoolean() ? MARK : \"other\")", "#.get()"),
            new Shape("Comparator<String>", "r.nextBoolean() ? ORDER : ORDER.reversed()", "#.compare(\"a\", \"bb\")"));

    private static final List<String> HOOKS = List.of(
            "",
            "private void writeObject(java.io.ObjectOutputStream out) {}",
            "private Object writeReplace() { return \"only text\"; }",
            "private Object readResolve() { return new C@(new Random(0)); }");

    @TempDir
    Path temp;

    @ParameterizedTest
    @Tag("slow")
    @ValueSource(longs = {2, 3})
    void soDoThoseOfMoreSeeds(long seed) throws Exception {
        objectsDescribeThemselvesAlikeAsCapturesInputsAndResults(seed);
    }

    @ParameterizedTest
    @ValueSource(longs = 1)
    @SuppressWarnings("unchecked")
    void objectsDescribeThemselvesAlikeAsCapturesInputsAndResults(long seed) throws Exception {
        Task<Integer, Object> make = Plugin.load(Plugin.compile(temp, source(new Random(seed)), "-g"));
        List<Integer> seeds = IntStream.range(0, OBJECTS).boxed().toList();
        List<Object> objects = new ArrayList<>();
        for (int one : seeds) {
            objects.add(make.apply(one));
        }
        List<String> expected = objects.stream().map(String::valueOf).toList();
        List<LogEntry> warnings = new ArrayList<>();
        try (Cluster cluster = LocalCluster.start(1)) {
            assertThat(cluster.foreach(seeds, i -> objects.get(i).toString())
                            .onLog(warnings::add)
                            .toList())
                    .isEqualTo(expected);
            assertThat(cluster.foreach(objects, Object::toString)
                            .onLog(warnings::add)
                            .toList())
                    .isEqualTo(expected);
            assertThat(cluster.foreach(seeds, make).onLog(warnings::add).stream()
                            .map(String::valueOf))
                    .isEqualTo(expected);
        }
        assertThat(warnings).isEmpty();
    }

    private static String source(Random random) {
        StringBuilder source = new StringBuilder("""
                static class Shared {
                    private static final Object ONE = new Object();
                    private static final int[] OTHER = {};
                    static Object mark(Random r) { return r.nextBoolean() ? ONE : r.nextBoolean() ? OTHER : new int[0]; }
                    static String name(Object o) { return o == ONE ? "one" : o == OTHER ? "other" : "neither"; }
                }
                """);
        StringBuilder cases = new StringBuilder();
        for (int number = 0; number < CLASSES; number++) {
            source.append(classSource(number, random));
            cases.append("case " + number + " -> new C" + number + "(new Random(i));");
        }
        source.append("public static Task<Integer, Object> task() { return i -> switch (i % " + CLASSES + ") {" + cases
                + " default -> null; }; }");
        return source.toString()
                .replaceAll("\\b(Random|List|Vector|Map|HashMap|Comparator)\\b", "java.util.$1")
                .replaceAll("\\b(IntUnaryOperator|Supplier)\\b", "java.util.function.$1")
                .replace("AtomicReference", "java.util.concurrent.atomic.AtomicReference");
    }

    private static String classSource(int number, Random random) {
        StringBuilder fields = new StringBuilder();
        StringBuilder values = new StringBuilder();
        StringBuilder description = new StringBuilder("\"C@(\"");
        for (int i = random.nextInt(1, 5); i > 0; i--) {
            Shape shape = SHAPES.get(random.nextInt(SHAPES.size()));
            if (number > 0 || !shape.type().contains("~")) {
                String name = "f" + i;
                String earlier = String.valueOf(random.nextInt(Math.max(1, number)));
                String modifiers = (random.nextBoolean() ? "transient " : "") + (random.nextBoolean() ? "final " : "");
                fields.append((modifiers + shape.type() + " " + name + ";").replace("~", earlier));
                values.append((name + " = " + shape.value() + ";").replace("~", earlier));
                description.append(
                        " + \" \" + " + shape.description().replace("#", name).replace("~", earlier));
            }
        }
        return """
                static class C@ implements java.io.Serializable {
                    private static final Object MARK = new Object();
                    static final Comparator<String> ORDER = Comparator.comparing(String::length);
                    static final C@ NIL = new C@(new Random(@));
                    %s
                    C@(Random r) { %s }
                    static IntUnaryOperator adder(int n) { return i -> i + n; }
                    static Supplier<String> teller(Object o) { return () -> o == MARK ? "mark" : "no mark"; }
                    public String toString() { return %s + ")"; }
                    %s
                }
                """.formatted(fields, values, description, HOOKS.get(random.nextInt(HOOKS.size())))
                .replace("@", String.valueOf(number));
    }
}
