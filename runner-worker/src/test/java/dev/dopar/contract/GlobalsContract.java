package dev.dopar.contract;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Key;
import dev.dopar.Report;
import dev.dopar.Task;
import dev.dopar.support.Await;
import dev.dopar.support.Plugin;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.SimpleDateFormat;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TimeZone;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.event.KeyValuePair;

abstract class GlobalsContract extends Contract {
    static int factor = 1;
    static int radius = 1;
    static int excluded = 1;
    static long total;
    static String setUpBy;
    static Thread helper;
    static final Map<String, Integer> TABLE = new HashMap<>();
    static final int[] WEIGHTS = new int[2];
    static final Settings SETTINGS = new Settings();
    static final Map<Integer, String> CACHE = new HashMap<>();
    static final long STARTED = System.nanoTime();
    static final IntUnaryOperator SCALE = i -> i * factor;
    static final ThreadLocal<StringBuilder> SCRATCH = ThreadLocal.withInitial(StringBuilder::new);

    static final class Settings {
        String mode = "default";
    }

    enum Config {
        INSTANCE;

        int depth;
    }

    interface Shape {
        int size();
    }

    record Circle() implements Shape {
        @Override
        public int size() {
            return radius;
        }
    }

    GlobalsContract(Backends backend) {
        super(backend);
    }

    private static int scaled(int i) {
        return i * factor;
    }

    @Test
    void aStaticHasItsValueAtTheJobsStart() {
        for (int value : new int[] {3, 5}) {
            factor = value;
            assertThat((int) once(i -> scaled(1))).isEqualTo(value);
            factor = value * 10;
            assertThat((int) once(i -> SCALE.applyAsInt(1) + SCRATCH.get().length()))
                    .isEqualTo(value * 10);
        }
        assertThat(warnings()).isEmpty();
    }

    @Test
    void eachCallGetsTheStaticsOfItsMoment() {
        List<CompletableFuture<Integer>> calls = new ArrayList<>();
        for (int i = 0; i < 60; i++) {
            factor = i / 3;
            calls.add(cluster.submit(() -> scaled(1)));
        }
        assertThat(calls.stream().map(CompletableFuture::join))
                .isEqualTo(upTo(60).stream().map(i -> i / 3).toList());
    }

    @Test
    void staticsAreFoundThroughAnInputsInterface() {
        radius = 9;
        assertThat(cluster.foreach(List.<Shape>of(new Circle()), Shape::size).toList())
                .containsExactly(9);
    }

    @Test
    void theContentsOfFinalStaticsAreSent() {
        TABLE.put("a", 4);
        WEIGHTS[1] = 6;
        SETTINGS.mode = "fast";
        Config.INSTANCE.depth = 8;
        assertThat((String) once(i -> TABLE + " " + WEIGHTS[1] + SETTINGS.mode + Config.INSTANCE.depth))
                .isEqualTo("{a=4} 6fast8");
        assertThat(warnings()).isEmpty();
    }

    @Test
    void aCacheIsFilledOncePerWorkerAndKeptBetweenJobs() {
        Set<String> fills = new HashSet<>();
        for (int job = 0; job < 4; job++) {
            fills.addAll(cluster.foreach(
                            upTo(20),
                            i -> CACHE.computeIfAbsent(
                                    0, key -> UUID.randomUUID().toString()))
                    .onLog(entries::add)
                    .toList());
        }
        assertThat(fills).hasSizeLessThanOrEqualTo(cluster.workers());
        assertThat(warnings()).isEmpty();
    }

    @Test
    void aClassThatTheProgramHasNotInitializedIsLeftSo() throws Exception {
        Task<Integer, Object> task = Plugin.load(Plugin.compile(temp, """
                public static int factor = 2;
                public static class Late { public static final int SCALED = 10 * factor; }
                public static Task<Integer, Object> task() { return i -> Late.SCALED; }"""));
        assertThat(once(task)).isEqualTo(20);
        ClassLoader loader = task.getClass().getClassLoader();
        loader.loadClass("Plugin").getField("factor").set(null, 3);
        assertThat(loader.loadClass("Plugin$Late").getField("SCALED").get(null)).isEqualTo(30);
    }

    enum Operation {
        SCALE(() -> radius);

        final IntSupplier code;
        int limit;

        Operation(IntSupplier code) {
            this.code = code;
        }
    }

    @Test
    void anEnumInputBringsItsStateAndWhatItsLambdasRead() {
        radius = 7;
        Operation.SCALE.limit = 30;
        assertThat(cluster.foreach(List.of(Operation.SCALE), op -> op.code.getAsInt() + op.limit)
                        .toList())
                .containsExactly(37);
    }

    static final int[] OUT = new int[4];
    static final long[] MEMO = new long[4];
    static final SimpleDateFormat YEAR = new SimpleDateFormat("yyyy");
    static final List<List<Integer>> EDGES = List.of(new ArrayList<>());

    @Test
    void aStaticResultArrayGetsAWarningAndAPrivateMemoDoesNot() {
        EDGES.get(0).add(EDGES.get(0).size());
        assertThat((String) once(i -> {
                    OUT[i] = 1 + (int) MEMO[i]++;
                    return YEAR.toPattern() + EDGES;
                }))
                .isEqualTo("yyyy" + EDGES);
        assertThat(OUT).containsOnly(0);
        assertThat(warnings()).singleElement().asString().contains("`GlobalsContract.OUT`");
    }

    static final Map<Settings, Integer> PRICES = new HashMap<>();
    static List<Settings> everyone;

    @Test
    void objectsInStaticFieldsAreThemselvesAsInputsCapturesAndResults() {
        Settings key = new Settings();
        PRICES.put(key, 5);
        everyone = List.of(new Settings(), key);
        assertThat((String) once(i -> PRICES.get(key) + " " + everyone.indexOf(key)))
                .isEqualTo("5 1");
        assertThat(cluster.foreach(everyone, one -> PRICES.containsKey(one))
                        .onLog(entries::add)
                        .toList())
                .containsExactly(false, true);
        assertThat((Settings) once(i -> everyone.get(1))).isSameAs(key);
        assertThat(warnings()).isEmpty();
    }

    static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "nobody");

    @Test
    void tasksSeeTheCallingThreadsValueOfAThreadLocal() throws Exception {
        Task<Integer, String> task = i -> TENANT.get();
        TENANT.set("acme");
        assertThat(once(task)).isEqualTo("acme");
        FutureTask<String> elsewhere = new FutureTask<>(() -> once(task));
        new Thread(elsewhere).start();
        assertThat(elsewhere.get()).isEqualTo("nobody");
        assertThat(cluster.submit(() -> task.apply(0)).get()).isEqualTo("acme");
        TENANT.remove();
    }

    static final Map<Integer, Integer> COLLECTED = new HashMap<>();
    static final Set<Integer> SEEN = new HashSet<>();
    static final AtomicInteger NEXT_ID = new AtomicInteger();
    static final SplittableRandom DICE = new SplittableRandom(1);

    @Test
    void staticCollectorsCountersAndGeneratorsAreEachTold() {
        once(i -> COLLECTED.put(i, NEXT_ID.incrementAndGet()) + " " + SEEN.add(i) + DICE.nextInt());
        assertThat(COLLECTED).isEmpty();
        assertThat(warnings()).hasSize(4);
        assertThat(String.join("\n", warnings()))
                .contains(
                        ".COLLECTED`",
                        ".SEEN`",
                        ".NEXT_ID`",
                        "random numbers from the static field `GlobalsContract.DICE`");
    }

    @Test
    void aCrossCheckFindsStateThatWorkersKeepApart() {

        cluster.everywhere(() -> setUpBy = "a set-up");
        Job<Integer, List<String>> job =
                cluster.foreach(upTo(3), i -> List.of("same", "" + setUpBy)).noExport(GlobalsContract.class, "setUpBy");
        assertThatThrownBy(() -> job.crossCheck(1).toList())
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContainingAll("task 0 (input 0)", "result[1]", "gave \"null\"", "worker \"a set-up\"");
    }

    @Test
    void noExportLeavesWorkersTheirOwnValue() {
        excluded = 2;
        assertThat(cluster.foreach(upTo(1), i -> excluded)
                        .noExport(GlobalsContract.class, "excluded")
                        .toList())
                .containsExactly(1);
    }

    @Test
    void whatCannotBeSentOrIsLostGetsOneWarningByName() {
        helper = new Thread();
        List<String> seen = cluster.foreach(upTo(50), i -> {
                    total += i + 1;
                    return STARTED + " " + helper;
                })
                .onLog(entries::add)
                .toList();
        assertThat(seen).containsOnly(STARTED + " null");
        assertThat(warnings()).hasSize(2);
        assertThat(String.join("\n", warnings()))
                .contains("`GlobalsContract.helper`", "changes the static field `GlobalsContract.total`");
    }

    @Test
    void zoneLocaleAndPropertiesMatchThePrograms() {
        Task<Integer, String> task = i -> ZoneId.systemDefault()
                + "title".toUpperCase()
                + String.format("%.1f", 0.5)
                + System.getProperty("app.mode");
        TimeZone zone = TimeZone.getDefault();
        Locale locale = Locale.getDefault();
        String before = once(task);
        try {
            TimeZone.setDefault(TimeZone.getTimeZone("Asia/Tokyo"));
            Locale.setDefault(Locale.forLanguageTag("tr-TR"));
            System.setProperty("app.mode", "x y");
            assertThat(once(task)).isEqualTo("Asia/TokyoT\u0130TLE0,5x y");
            assertThat(cluster.submit(() -> task.apply(0)).join()).isEqualTo("Asia/TokyoT\u0130TLE0,5x y");
        } finally {
            TimeZone.setDefault(zone);
            Locale.setDefault(locale);
            System.clearProperty("app.mode");
        }
        assertThat(once(task)).isEqualTo(before);
    }

    @Test
    void assertionsAreOnWhereTheProgramsAre() {
        assertThat(failureOf(() -> once(i -> {
                    assert i > 0 : "asserted";
                    return i;
                })))
                .hasRootCauseMessage("asserted");
    }

    @Test
    void resourcesAndTheJdksServicesReachTheWorker() {
        assertThat((String) once(i -> new String(
                        GlobalsContract.class
                                .getResourceAsStream("resource.txt")
                                .readAllBytes(),
                        UTF_8)))
                .isEqualTo("found\n");
        assertThat((String) once(
                        i -> RandomGenerator.of("L64X128MixRandom").getClass().getSimpleName()))
                .isEqualTo("L64X128MixRandom");
    }

    @Test
    void aReplacementGetsTheSetUpAndTheExports() throws Exception {
        Key<String> key = Key.of("greeting");
        try (Cluster own = backend.openAnother()) {
            own.env().put(key, "hello");
            own.everywhere(() -> setUpBy = key.get() + Await.pid());
            Report<Integer, Boolean> report = own.foreach(upTo(12), i -> {
                        if (i == 2) {
                            Runtime.getRuntime().halt(1);
                        }
                        return setUpBy.equals(key.get() + Await.pid());
                    })
                    .retries(2)
                    .failsafe();
            assertThat(report.values()).hasSize(11).containsOnly(true);
        }
    }

    @Test
    void aSetUpThatThrowsFailsAtOnceAndIsNotKept() {
        assertThat(failureOf(() -> cluster.everywhere(() -> Files.readString(Path.of("/absent")))))
                .hasMessageContaining("NoSuchFileException: /absent");
        assertThat(cluster.foreach(upTo(20), i -> i).toList()).isEqualTo(upTo(20));
    }

    @Test
    void whatATaskDoesToItsThreadDoesNotReachTheNext() {
        List<String> found = cluster.foreach(upTo(6), i -> {
                    Thread self = Thread.currentThread();
                    String state = self.getName()
                            + self.isInterrupted()
                            + self.getPriority()
                            + MDC.get("k")
                            + (self.getContextClassLoader() == null);
                    System.out.println(i);
                    System.out.close();
                    System.setOut(new PrintStream(OutputStream.nullOutputStream()));
                    MDC.put("k", "v");
                    self.setName("changed");
                    self.setPriority(1);
                    self.setContextClassLoader(null);
                    self.interrupt();
                    return state;
                })
                .chunkSize(6)
                .onLog(entries::add)
                .toList();
        assertThat(found).containsOnly(Thread.currentThread().getName() + "false5nullfalse");
        assertThat(messages()).containsExactly("0", "1", "2", "3", "4", "5");
    }

    @Test
    void threadsChildProcessesAndKeyValuePairsAreCaptured() {
        cluster.foreach(upTo(2), i -> {
                    Thread thread = new Thread(
                            () -> LoggerFactory.getLogger("side")
                                    .atInfo()
                                    .addKeyValue("n", i)
                                    .log("thread {}", i),
                            "side");
                    thread.start();
                    thread.join();
                    new ProcessBuilder("sh", "-c", "echo child " + i + "; echo same > /dev/stderr")
                            .inheritIO()
                            .start()
                            .waitFor();
                    System.out.println("after");
                    return i;
                })
                .onLog(entries::add)
                .toList();
        assertThat(messages())
                .containsExactly("thread 0", "child 0", "same", "after", "thread 1", "child 1", "same", "after");
        assertThat(entries.get(4).thread()).isEqualTo("side");
        assertThat(entries.get(4).keyValuePairs()).containsExactly(new KeyValuePair("n", 1));
    }
}
