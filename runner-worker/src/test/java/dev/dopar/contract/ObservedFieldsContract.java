package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A task sees the program's value of a static field, by whatever path it gets there. */
abstract class ObservedFieldsContract extends Contract {
    static int discount;
    static int neverSet;

    ObservedFieldsContract(Backends backend) {
        super(backend);
    }

    enum Tariff {
        DAY;
        final double[] prices = new double[1];
    }

    static final class Run {
        static final Run CURRENT = new Run();
        private String id;

        String id() {
            if (id == null) {
                id = UUID.randomUUID().toString();
            }
            return id;
        }
    }

    static final class Offers {
        static final List<Integer> ALL = new ArrayList<>();

        static {
            addDefault();
        }

        static void addDefault() {
            ALL.add(discount);
        }
    }

    static final class Prices {
        static final Map<Integer, Integer> KNOWN = new HashMap<>();
        static int markup;

        static int of(int cost) {
            return KNOWN.computeIfAbsent(cost, key -> key + markup);
        }
    }

    static final class Unused {
        static final int SIZE = neverSet++;
    }

    static final class Remote {
        static String answer;

        static String ask() {
            return answer;
        }
    }

    static final class Formats {
        static final List<String> NAMES = new ArrayList<>();
    }

    static final class Csv {
        static int created;

        static {
            Formats.NAMES.add("csv");
        }
    }

    static final class Strict {
        static final Set<String> NAMES = new HashSet<>();

        static void register(String name) {
            if (!NAMES.add(name)) {
                throw new IllegalStateException(name + " is taken");
            }
        }
    }

    static final class Loud {
        static int uses;

        static {
            Strict.register("loud");
            System.setProperty("app.volume", "11");
        }

        static String describe() {
            return Strict.NAMES + " " + System.getProperty("app.volume");
        }
    }

    static final class Drivers {
        static final Map<String, Integer> BY_NAME = new HashMap<>();
    }

    static final class LateDriver {
        static int uses;

        static {
            Drivers.BY_NAME.put("late", 1);
        }
    }

    static final class Lengths {
        private static final Map<Integer, Integer> BY_ID = new HashMap<>();

        static void forget() {
            BY_ID.clear();
        }

        static int of(String text) {
            if (text.isEmpty()) {
                forget();
            }
            return BY_ID.computeIfAbsent(0, id -> text.length());
        }
    }

    static final class Request {
        static final Request CURRENT = new Request();
        final ThreadLocal<String> user = new ThreadLocal<>();
    }

    static final class Symbols {
        static final List<String> ALL = new ArrayList<>();
    }

    static final class Sequence {
        private int last;

        int next() {
            if (last == 0) {
                last = 100;
            }
            return ++last;
        }
    }

    static final class Tally {
        static final Tally ALL = new Tally();
        int count;
    }

    @Test
    void throughAnEnumsFinalArray() {
        for (double price : new double[] {0.2, 0.3}) {
            Tariff.DAY.prices[0] = price;
            assertThat((double) once(i -> Tariff.DAY.prices[0])).isEqualTo(price);
        }
    }

    @Test
    void inAFinalObjectThatEachProcessWouldFillInItsOwnWay() {
        String id = Run.CURRENT.id();
        assertThat((String) once(i -> Run.CURRENT.id())).isEqualTo(id);
        assertThat(warnings()).isEmpty();
    }

    @Test
    void throughAStaticBlocksHelper() {
        discount = 15;
        assertThat((int) once(i -> Offers.ALL.get(0))).isEqualTo(15);
    }

    @Test
    void throughReflectionInLoopsAndCalls() {
        for (String answer : List.of("first", "second")) {
            Remote.answer = answer;
            assertThat((Object) once(i -> Remote.class.getDeclaredMethod("ask").invoke(null)))
                    .isEqualTo(answer);
            assertThat(cluster.submit(
                                    () -> Remote.class.getDeclaredMethod("ask").invoke(null))
                            .join())
                    .isEqualTo(answer);
        }
        assertThat(warnings()).isEmpty();
    }

    @Test
    void whatTasksCachedGoesWhenWhatTheyReadChanges() {
        for (int markup : new int[] {1, 2}) {
            Prices.markup = markup;
            Prices.KNOWN.clear();
            assertThat(cluster.foreach(Collections.nCopies(20, 10), Prices::of).toList())
                    .containsOnly(10 + markup);
        }
    }

    @Test
    void anInitializerThatTheProgramHasRunHasNoSecondEffect() {
        Csv.created++;
        assertThat((String) once(i -> new Csv().getClass().getSimpleName() + Formats.NAMES))
                .isEqualTo("Csv[csv]");
        assertThat(warnings()).isEmpty();
    }

    @Test
    void norDoesItMeetItsOwnEntryOrResetAProperty() {
        Loud.uses++;
        try {
            System.setProperty("app.volume", "3");
            assertThat((String) once(i -> Loud.describe())).isEqualTo("[loud] 3");
        } finally {
            System.clearProperty("app.volume");
        }
    }

    @Test
    void anInitializerThatOnlyATaskRunsMakesALostWrite() {
        assertThat((int) once(i -> LateDriver.uses + Drivers.BY_NAME.size())).isEqualTo(1);
        assertThat(warnings()).singleElement().asString().contains("Drivers.BY_NAME`");
    }

    @Test
    void aMemoIsEmptiedThroughAMethodThatTasksCanReachToo() {
        for (String text : List.of("a", "abc")) {
            Lengths.forget();
            assertThat(cluster.foreach(Collections.nCopies(20, text), Lengths::of)
                            .toList())
                    .containsOnly(text.length());
        }
    }

    @Test
    void throughAThreadLocalInsideAFinalObject() {
        Request.CURRENT.user.set("ada");
        assertThat((String) once(i -> Request.CURRENT.user.get())).isEqualTo("ada");
    }

    @Test
    void anInputThatFillsAFieldAsItIsReadDrawsAWarning() {
        cluster.foreach(Stream.of("x").map(Symbols.ALL::add), added -> Symbols.ALL.size())
                .onLog(entries::add)
                .toList();
        assertThat(warnings()).singleElement().asString().contains("Reading the input changes", "Symbols.ALL`");
    }

    @Test
    void lookingRunsNoInitializer() {
        assertThat((int) once(i -> i > 0 ? Unused.SIZE : -1)).isEqualTo(-1);
        assertThat(neverSet).isZero();
    }

    @Test
    void propertiesWithEqualHashesAreStillOtherProperties() {
        try {
            for (String value : List.of("Aa", "BB")) {
                System.setProperty("app.cell", value);
                assertThat((String) once(i -> System.getProperty("app.cell"))).isEqualTo(value);
            }
        } finally {
            System.clearProperty("app.cell");
        }
    }

    @Test
    void aCounterThatStartsItselfIsALostWrite() {
        Sequence sequence = new Sequence();
        once(i -> sequence.next());
        assertThat(warnings()).singleElement().asString().contains("changes `sequence`");
    }

    @Test
    void soIsTheOnlyWriteToAClassThatTheProgramHasNotUsed() {
        once(i -> ++Tally.ALL.count);
        assertThat(warnings()).singleElement().asString().contains("Tally.ALL`");
    }
}
