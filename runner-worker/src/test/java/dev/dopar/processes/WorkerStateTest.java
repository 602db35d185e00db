package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.LogEntry;
import dev.dopar.Task;
import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.LeakCheck;
import java.text.DateFormatSymbols;
import java.text.SimpleDateFormat;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TimeZone;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** What a worker keeps of its own from job to job is whole, or gone, and the user is told where that differs from the plain loop. */
@ExtendWith(LeakCheck.class)
class WorkerStateTest {
    private static Cluster cluster;
    private final List<LogEntry> said = new ArrayList<>();

    static final class Names {
        private static final Map<String, Integer> INDEX = new HashMap<>();
        private static List<String> all;

        static Integer indexOf(String name) {
            if (all == null) {
                all = List.of("a", "b");
                all.forEach(each -> INDEX.put(each, INDEX.size()));
            }
            return INDEX.get(name);
        }
    }

    static final class Model {
        private static String loaded;

        static String get() {
            if (loaded == null) {
                loaded = UUID.randomUUID().toString();
            }
            return loaded;
        }
    }

    static final class Rate {
        private static Long cached;

        static long get() {
            if (cached == null) {
                cached = System.nanoTime();
            }
            return cached;
        }

        static void invalidate() {
            cached = null;
        }
    }

    static final class App {
        static final App INSTANCE = new App();
        String model;
        int threshold;
    }

    static final class Options {
        static int level;
    }

    static final class Bare {}

    static final class Sizes {
        static int first;
    }

    static final class Built {
        static final List<Integer> ALL = new ArrayList<>();

        static {
            fill();
        }

        static void fill() {
            ALL.add(Sizes.first);
        }
    }

    static final class Engine {
        static final Object LOCK = new Object();

        static {
            Options.level = 1;
        }

        static int run() {
            return Options.level;
        }
    }

    static final class Tables {
        static final int[] SQUARES = new int[2];
        static final int[] COUNTS = new int[2];
        static final SimpleDateFormat FORMAT = new SimpleDateFormat("a", Locale.US);

        static int count(int bin) {
            return COUNTS[bin];
        }
    }

    static final class Run {
        static final String ID = newId();

        static String newId() {
            return UUID.randomUUID().toString();
        }
    }

    static final class Cell {
        boolean seen;
        String text = " a ";

        boolean visit() {
            if (seen) {
                return false;
            }
            seen = true;
            return true;
        }

        boolean trim() {
            if (text == null) {
                return false;
            }
            text = text.trim();
            return true;
        }
    }

    static final class Store {
        private static final Map<String, Long> READ = new HashMap<>();

        static long read(String name) {
            return READ.computeIfAbsent(name, key -> System.nanoTime());
        }

        static String write(String name) {
            READ.remove(name);
            return name;
        }
    }

    static final class Prices {
        static final Map<Integer, Integer> KNOWN = new HashMap<>();
        static int rate;

        static int of(int cost) {
            return KNOWN.computeIfAbsent(cost, key -> key * rate);
        }
    }

    static final class Dice {
        static final ThreadLocal<Random> SEEDED = ThreadLocal.withInitial(() -> new Random(42));
    }

    static final class FreshDice {
        static final ThreadLocal<Random> UNSEEDED = ThreadLocal.withInitial(() -> new Random());
    }

    static final class Order {
        private List<String> errors;

        List<String> getErrors() {
            if (errors == null) {
                errors = new ArrayList<>();
            }
            return errors;
        }
    }

    static final class Node {
        final int id;
        final Set<Node> next = new HashSet<>();

        Node(int id) {
            this.id = id;
        }

        String neighbours() {
            return next.stream().map(node -> node.id).toList().toString();
        }
    }

    @BeforeAll
    static void start() {
        cluster = LocalCluster.start(1);
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void fieldsThatWereFilledTogetherAreDroppedTogether() throws Exception {
        initialize(Names.class);
        assertThat(run(i -> Names.indexOf("b"))).isEqualTo(1);
        for (int offset = 1; offset < 4; offset++) {
            int captured = offset;
            assertThat(run(i -> Names.indexOf("b") + captured)).isEqualTo(1 + offset);
        }
    }

    @Test
    void aModelThatTasksLoadOnDemandStaysForOtherTasks() throws Exception {
        initialize(Model.class);
        assertThat(run(i -> Model.get())).isEqualTo(run(i -> Model.get() + ""));
    }

    @Test
    void theProgramCanInvalidateWhatTasksCachedThroughAMethodThatTheyCallToo() {
        Task<Integer, Long> task = i -> {
            if (i > 0) {
                Rate.invalidate();
            }
            return Rate.get();
        };
        Rate.invalidate();
        Object first = run(task);
        Rate.invalidate();
        assertThat(run(task)).isNotEqualTo(first);
    }

    @Test
    void aWorkersInitializerDoesNotOverwriteTheProgramsValue() {
        Engine.run();
        Options.level = 5;
        assertThat(run(i -> Engine.run())).isEqualTo(5);
        assertThat(said).isEmpty();
    }

    @Test
    void doparsOwnProcessesCanTellWhetherAClassWithoutFieldsIsInitialized() {
        assertThat(run(i -> List.of(
                        ClassInitialization.isInitialized(Bare.class),
                        ClassInitialization.isInitialized(new Bare().getClass()))))
                .isEqualTo(List.of(false, true));
    }

    @Test
    void aChangeToWhatAWorkersInitializerReadDrawsAWarning() {
        Sizes.first = 1;
        run(i -> Built.ALL.get(0));
        assertThat(said).isEmpty();
        Sizes.first = 2;
        run(i -> Built.ALL.size());
        assertThat(said).singleElement().asString().contains("The initializer of", "Sizes.first");
    }

    @Test
    void losingWhatASetUpPutInAnObjectDrawsAWarning() {
        try (Cluster own = LocalCluster.start(1)) {
            App.INSTANCE.threshold = 1;
            own.everywhere(() -> App.INSTANCE.model = "M");
            Job<Integer, String> job = own.foreach(List.of(0), i -> App.INSTANCE.model + App.INSTANCE.threshold)
                    .onLog(said::add);
            assertThat(job.toList()).containsExactly("M1");
            assertThat(said).isEmpty();
            App.INSTANCE.threshold = 2;
            job.toList();
            assertThat(said).singleElement().asString().contains("App.INSTANCE", "lose what everywhere");
        }
    }

    @Test
    void aDefaultThatASetUpChangesLastsUntilTheProgramChangesIt() {
        try (Cluster own = LocalCluster.start(1)) {
            System.setProperty("app.mode", "first");
            own.everywhere(() -> {
                TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Chatham"));
                return System.setProperty("app.mode", "set up");
            });
            Job<Integer, String> job = own.foreach(
                            List.of(0), i -> TimeZone.getDefault().getID() + " " + System.getProperty("app.mode"))
                    .onLog(said::add);
            assertThat(job.toList()).containsExactly("Pacific/Chatham set up");
            System.setProperty("app.mode", "second");
            assertThat(job.toList()).containsExactly("Pacific/Chatham second");
            assertThat(said).isEmpty();
        } finally {
            System.clearProperty("app.mode");
        }
    }

    @Test
    void aDefaultThatATaskChangesDrawsAWarningUnlessItIsPutBack() {
        run(i -> {
            System.setProperty("app.passing", "1");
            return System.clearProperty("app.passing");
        });
        assertThat(said).isEmpty();
        run(i -> System.setProperty("app.left", "1"));
        run(i -> {
            Locale.setDefault(Locale.forLanguageTag("fo-FO"));
            return i;
        });
        assertThat(said)
                .hasSize(2)
                .asString()
                .contains("changes the system property app.left", "changes the default locale");
    }

    @Test
    void anArrayThatAnotherTaskOrTheProgramReadsIsNoCache() {
        run(i -> Tables.SQUARES[1] = 1);
        run(i -> Tables.SQUARES[i]);
        run(i -> ++Tables.COUNTS[i] + Tables.count(i));
        assertThat(Tables.count(0)).isZero();
        assertThat(said).hasSize(2).asString().contains("Tables.SQUARES", "Tables.COUNTS");
    }

    @Test
    void aMethodThatTestsAndSetsIsNoLazyGetter() {
        Cell cell = new Cell();
        run(i -> cell.visit());
        run(i -> cell.trim());
        assertThat(said).hasSize(2).allMatch(entry -> entry.toString().contains("changes `cell`"));
    }

    @Test
    void aValueThatEachWorkerDrawsForItselfDrawsAWarning() {
        run(i -> Run.ID);
        assertThat(said).singleElement().asString().contains("Run.ID", "each worker gets another value");
    }

    @Test
    void aConstantFormatHasTheProgramsSymbols() {
        DateFormatSymbols symbols = new DateFormatSymbols(Locale.US);
        symbols.setAmPmStrings(new String[] {"early", "late"});
        Tables.FORMAT.setDateFormatSymbols(symbols);
        assertThat(run(i -> Tables.FORMAT.format(new Date(0)))).isEqualTo(Tables.FORMAT.format(new Date(0)));
    }

    @Test
    void theProgramCanInvalidateAnEntryThroughAMethodWithAResult() {
        Store.write("a");
        Task<Integer, Object> task = i -> i > 0 ? Store.write("a") : Store.read("a");
        Object first = run(task);
        Store.write("a");
        assertThat(run(task)).isNotEqualTo(first);
    }

    @Test
    void emptyingACacheThatASetUpFilledDrawsAWarning() {
        try (Cluster own = LocalCluster.start(1)) {
            Prices.rate = 1;
            own.everywhere(() -> Prices.of(1));
            Job<Integer, Integer> job =
                    own.foreach(List.of(1), i -> Prices.of(i)).onLog(said::add);
            assertThat(job.toList()).containsExactly(1);
            assertThat(said).isEmpty();
            Prices.rate = 2;
            Prices.KNOWN.clear();
            job.toList();
            assertThat(said).singleElement().asString().contains("Prices.KNOWN", "whether the program has emptied it");
        }
    }

    @Test
    void aGeneratorThatEachWorkerSeedsAlikeDrawsAWarning() {
        run(i -> FreshDice.UNSEEDED.get().nextInt());
        assertThat(said).isEmpty();
        run(i -> Dice.SEEDED.get().nextInt());
        assertThat(said).singleElement().asString().contains("Dice.SEEDED", "repeat each other");
    }

    @Test
    void addingToTheListOfALazyGetterIsALostWrite() {
        Order order = new Order();
        run(i -> order.getErrors().size());
        assertThat(said).isEmpty();
        run(i -> order.getErrors().add("bad"));
        assertThat(said).singleElement().asString().contains("changes `order`");
    }

    @Test
    void theSetsOfAGraphKeepTheirOrder() {
        List<Node> nodes = IntStream.range(0, 12).mapToObj(Node::new).toList();
        nodes.forEach(node -> node.next.addAll(nodes));
        assertThat(run(i -> nodes.get(0).neighbours() + nodes.get(7).neighbours()))
                .isEqualTo(nodes.get(0).neighbours() + nodes.get(7).neighbours());
    }

    private static void initialize(Class<?> type) throws ClassNotFoundException {
        Class.forName(type.getName());
    }

    private Object run(Task<Integer, ?> task) {
        return cluster.foreach(List.of(0), task).onLog(said::add).toList().get(0);
    }
}
