package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Call;
import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.LogEntry;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.LeakCheck;
import dev.dopar.support.Plugin;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.TimeZone;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Changes between two runs that a task's own instructions do not show. Each load of a plugin is a new run. */
@ExtendWith(LeakCheck.class)
class CheckpointEditsTest {
    private static final String RUNTIME =
            "@java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME) ";
    private static Cluster cluster;
    static Random random;
    static int level;

    @TempDir
    Path temp;

    static final class Rare {
        static final int[] TABLE = {1};

        static {
            level = 99;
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

    @ParameterizedTest
    @ValueSource(
            strings = {
                "public static class Bean { public Bean() { n = #; } int n; } public static Task<Integer, Object> task() { Class<?> given = Bean.class; return i -> given.getName(); }",
                "public static class Bean { public static int make() { return #; } } public static Task<Integer, Object> task() { return i -> org.assertj.core.util.Strings.concat(Bean.class); }",
                RUNTIME
                        + "@interface Using { Class<?> value(); } static class Writer { int write() { return #; } } @Using(Writer.class) static class Bean {} public static Task<Integer, Object> task() { return i -> org.assertj.core.util.Objects.hashCodeFor(new Bean()); }",
                RUNTIME
                        + "@interface Size { int value() default #; } @Size static class Bean {} public static Task<Integer, Object> task() { return i -> org.assertj.core.util.Objects.hashCodeFor(new Bean()); }",
                "static class Row { int n = #; } static class Page<T> { java.util.List<? extends T> rows; } static class Rows extends Page<Row> {} public static Task<Integer, Object> task() { return i -> org.assertj.core.util.Strings.concat(Rows.class); }",
                "static class Opts { static int level; } static class Engine { static { Opts.level = #; } static void start() {} } public static Task<Integer, Object> task() { return i -> { Engine.start(); return Opts.level; }; }"
            })
    void anEditThatAClassValueAnAnnotationOrAnInitializerLeadsToIsRefused(String source) throws Exception {
        Path first = Plugin.compile(temp.resolve("a"), source.replace("#", "1"));
        Object result = resume(Plugin.load(first));
        assertThat(resume(Plugin.load(first))).isEqualTo(result);
        Task<Integer, Object> edited = Plugin.load(Plugin.compile(temp.resolve("b"), source.replace("#", "2")));
        assertThatThrownBy(() -> resume(edited)).hasMessageContaining("The task has changed");
    }

    @Test
    void aResultKeepsItsAnonymousClassWhenAnotherTakesItsNumber() throws Exception {
        String source = """
        interface Named extends java.util.function.Supplier<String> {}
        %s
        public static Task<Integer, Object> task() { return i -> new Named() { public String get() { return "mine"; } }; }
        """;
        String other = "static Named other() { return new Named() { public String get() { return \"other\"; } }; }";
        resume(Plugin.load(Plugin.compile(temp.resolve("a"), source.formatted(""))));
        Object result = resume(Plugin.load(Plugin.compile(temp.resolve("b"), source.formatted(other))));
        assertThat(((Supplier<?>) result).get()).isEqualTo("mine");
    }

    @Test
    void aResultOfAnAnonymousClassIsRestored() {
        Task<Integer, Object> task = i -> {
            long time = System.nanoTime();
            return new Supplier<Long>() {
                @Override
                public Long get() {
                    return time;
                }
            };
        };
        assertThat(((Supplier<?>) resume(task)).get()).isEqualTo(((Supplier<?>) resume(task)).get());
    }

    @Test
    void theDefaultsAndThePropertiesThatTheTaskNamesAreCompared() {
        Task<Integer, Object> task = i -> System.getProperty("app.unit") + System.nanoTime();
        TimeZone zone = TimeZone.getDefault();
        Locale locale = Locale.getDefault(Locale.Category.FORMAT);
        Object first = resume(task);
        try {
            System.setProperty("app.other", "1");
            assertThat(resume(task)).isEqualTo(first);
            System.setProperty("app.unit", "kg");
            TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Chatham"));
            Locale.setDefault(Locale.Category.FORMAT, Locale.forLanguageTag("fo-FO"));
            assertThatThrownBy(() -> resume(task))
                    .hasMessageContaining("the default locale, the default time zone, the system property app.unit.");
        } finally {
            System.clearProperty("app.other");
            System.clearProperty("app.unit");
            TimeZone.setDefault(zone);
            Locale.setDefault(Locale.Category.FORMAT, locale);
        }
    }

    @Test
    void soAreThoseThatAnInputsCodeReadsUnderAPrefix() {
        List<Call<String>> inputs = List.of(() -> setting("unit") + " " + System.nanoTime());
        Job<Call<String>, String> job =
                cluster.foreach(inputs, input -> input.call()).checkpoint(temp.resolve("journal"));
        try {
            assertThat(job.toList()).isEqualTo(job.toList());
            System.setProperty("app.unit", "kg");
            assertThat(job.toList().get(0)).startsWith("kg ");
        } finally {
            System.clearProperty("app.unit");
        }
    }

    @Test
    void anUnseededGeneratorInsideAConstantDoesNotStopAJobFromResuming() throws Exception {
        Path classes = Plugin.compile(temp, """
        static class Retry { final java.util.Random jitter = new java.util.Random(); }
        static final Retry RETRY = new Retry();
        public static Task<Integer, Object> task() { return i -> RETRY.jitter == null ? 0 : System.nanoTime(); }
        """);
        assertThat(resume(Plugin.load(classes))).isEqualTo(resume(Plugin.load(classes)));
    }

    @Test
    void anotherSeedInAStaticGeneratorDrawsAWarning() {
        List<LogEntry> said = new ArrayList<>();
        Job<Integer, Integer> job = cluster.foreach(List.of(0), i -> random.nextInt())
                .checkpoint(temp.resolve("journal"))
                .onLog(said::add);
        random = new Random(1);
        job.toList();
        said.clear();
        job.toList();
        assertThat(said).isEmpty();
        random = new Random(2);
        job.toList();
        assertThat(said).singleElement().asString().contains("CheckpointEditsTest.random has changed");
    }

    @Test
    void whatAnEarlierJobCachedDoesNotHideAFieldFromTheCheckpoint() throws Exception {
        Path classes = Plugin.compile(temp, """
        static class Config { static int rate = Integer.getInteger("rate.app", 1); }
        static class Memo {
            static final java.util.Map<Integer, Integer> KNOWN = new java.util.HashMap<>();
            static int get() { return KNOWN.computeIfAbsent(0, key -> Config.rate); }
        }
        public static Task<Integer, Object> task() { return i -> Memo.get(); }
        """);
        Task<Integer, Object> task = Plugin.load(classes);
        cluster.foreach(List.of(0), task).toList();
        assertThat(resume(task)).isEqualTo(1);
        try {
            System.setProperty("rate.app", "2");
            assertThatThrownBy(() -> resume(Plugin.load(classes))).hasMessageContaining("Config.rate");
        } finally {
            System.clearProperty("rate.app");
        }
    }

    @Test
    void theLastRunOfASetUpCounts() {
        try (Cluster own = Cluster.sequential()) {
            Job<Integer, Integer> job = own.foreach(List.of(0), i -> i).checkpoint(temp.resolve("journal"));
            setUp(own, 1);
            setUp(own, 2);
            job.toList();
            setUp(own, 2);
            assertThat(job.toList()).containsExactly(0);
            setUp(own, 1);
            assertThatThrownBy(job::toList).hasMessageContaining("what everywhere(...) has set up");
        }
    }

    @Test
    void aCheckpointInThisProcessRunsNoInitializerWithEffectsThatTasksDoNotNeed() {
        try (Cluster own = Cluster.sequential()) {
            assertThat(own.foreach(List.of(0), i -> i > 0 ? Rare.TABLE[0] : level)
                            .checkpoint(temp.resolve("journal"))
                            .toList())
                    .containsExactly(0);
        }
    }

    @Test
    void butItComparesTheFieldsOfOneThatTheyDoNeed() throws Exception {
        Path setting = Files.writeString(temp.resolve("rate"), "1");
        Path classes = Plugin.compile(temp, """
        static class Config {
            static final long SIZE = new java.io.File("%s").length();
            static { Thread.yield(); }
        }
        public static Task<Integer, Object> task() { return i -> Config.SIZE; }
        """.formatted(setting.toString().replace('\\', '/')));
        try (Cluster own = Cluster.sequential()) {
            own.foreach(List.of(0), Plugin.load(classes))
                    .checkpoint(temp.resolve("journal"))
                    .toList();
            Files.writeString(setting, "22");
            Job<Integer, Object> again =
                    own.foreach(List.of(0), Plugin.load(classes)).checkpoint(temp.resolve("journal"));
            assertThatThrownBy(again::toList).hasMessageContaining("Config.SIZE");
        }
    }

    private static String setting(String name) {
        return System.getProperty("app." + name);
    }

    private static void setUp(Cluster on, int value) {
        on.everywhere(() -> value);
    }

    private Object resume(Task<Integer, Object> task) {
        return cluster.foreach(List.of(0), task)
                .checkpoint(temp.resolve("journal"))
                .toList()
                .get(0);
    }
}
