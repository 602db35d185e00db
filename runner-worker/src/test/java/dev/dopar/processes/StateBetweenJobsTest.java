package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.LeakCheck;
import dev.dopar.support.Plugin;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.function.IntSupplier;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What set-ups, checkpoints and class files keep from one job to the next. Each load of a plugin is a new run of a program. */
@ExtendWith(LeakCheck.class)
class StateBetweenJobsTest {
    private static Cluster cluster;

    @TempDir
    Path temp;

    static final class Scorer {
        static IntSupplier model;
        static int uses;
    }

    static final class Bias {
        static int value;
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
    void aSetUpLastsUntilTheProgramChangesItsFieldAndReadsPresentValues() {
        try (Cluster own = LocalCluster.start(1)) {
            own.everywhere(() -> Scorer.model = () -> 100 + Bias.value);
            Job<Integer, Integer> job = own.foreach(List.of(0), i -> Scorer.model.getAsInt());
            Bias.value = 1;
            assertThat(job.toList()).containsExactly(101);
            Scorer.uses++;
            Bias.value = 2;
            assertThat(job.toList()).containsExactly(102);
            Scorer.model = (IntSupplier & Serializable) () -> 7;
            assertThat(job.toList()).containsExactly(7);
        }
    }

    @Test
    void anotherSetUpChangesACheckpointsTask() {
        try (Cluster own = Cluster.sequential()) {
            Job<Integer, Integer> job = own.foreach(List.of(0), i -> i).checkpoint(temp.resolve("journal"));
            own.everywhere(() -> 1);
            job.toList();
            assertThat(job.toList()).containsExactly(0);
            own.everywhere(() -> 2);
            assertThatThrownBy(job::toList).hasMessageContaining("what everywhere(...) has set up");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"Config.RATE", "Config.class.getDeclaredMethod(\"rate\").invoke(null)"})
    void aCheckpointComparesAFieldThatOnlyTasksHaveUsed(String reading) throws Exception {
        Path classes = Plugin.compile(temp, """
                static class Config {
                    static final Integer RATE = Integer.getInteger("app.rate");
                    static int rate() { return RATE; }
                }
                public static Task<Integer, Object> task() { return i -> %s + " at " + System.nanoTime(); }
                """.formatted(reading));
        try {
            System.setProperty("app.rate", "10");
            Task<Integer, Object> task = Plugin.load(classes);
            Object first = resume(task);
            assertThat(first).asString().startsWith("10 at");
            assertThat(List.of(resume(task), resume(Plugin.load(classes)))).containsOnly(first);
            System.setProperty("app.rate", "25");
            assertThatThrownBy(() -> resume(Plugin.load(classes)))
                    .hasMessageContaining("the static field Plugin.Config.RATE");
        } finally {
            System.clearProperty("app.rate");
        }
    }

    @Test
    void onlyAnEditThatTheTaskCanReachChangesItsCode() throws Exception {
        String source = """
                enum Size { S, M, L }
                %s
                public static Task<Integer, Object> task() {
                    return new Task<>() {
                        public Object apply(Integer i) {
                            assert i >= 0;
                            switch (Size.values()[i]) { case %s: return "at " + System.nanoTime(); default: return "other"; }
                        }
                    };
                }
                """;
        String unrelated = "static final Object LOCK = new Object() {};"
                + " static int other(Size size) { switch (size) { case L: return 1; case M: return 2; default: return 3; } }";
        Object first = resume(Plugin.load(Plugin.compile(temp.resolve("a"), source.formatted("", "S"))));
        assertThat(resume(Plugin.load(Plugin.compile(temp.resolve("b"), source.formatted(unrelated, "S")))))
                .isEqualTo(first);
        Task<Integer, Object> edited = Plugin.load(Plugin.compile(temp.resolve("c"), source.formatted("", "M")));
        assertThatThrownBy(() -> resume(edited)).hasMessageContaining("its code");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "java.util.EnumSet.allOf(Kind.class).toString()",
                "Bean.class.getMethod(\"getSize\").invoke(new Bean())"
            })
    void soDoesAnEditThatOnlyReflectionCanSee(String result) throws Exception {
        String source = "enum Kind { K%1$d } public static class Bean { public int getSize() { return %1$d; } }"
                + " public static Task<Integer, Object> task() { return i -> %2$s; }";
        resume(Plugin.load(Plugin.compile(temp.resolve("a"), source.formatted(1, result))));
        Task<Integer, Object> edited = Plugin.load(Plugin.compile(temp.resolve("b"), source.formatted(2, result)));
        assertThatThrownBy(() -> resume(edited)).hasMessageContaining("its code");
    }

    @Test
    void aClassThatTheProgramGeneratesLaterIsNoReplacement() throws Exception {
        Task<Integer, Object> task = Plugin.load(
                Plugin.compile(
                        temp,
                        "public static Task<Integer, Object> task() { return i -> i == 0 ? 0 : Class.forName(\"Later\").getName(); }"));
        cluster.foreach(List.of(0), task).toList();
        Path source = Files.writeString(temp.resolve("Later.java"), "class Later {}");
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, "-proc:none", source.toString()))
                .isZero();
        assertThat(cluster.foreach(List.of(1), task).toList()).containsExactly("Later");
    }

    @Test
    void aReplacementRunsTheClassesThatTheProgramRuns() throws Exception {
        String source = "public static Task<Integer, Object> task() { return i -> \"%s\"; }";
        Task<Integer, Object> task = Plugin.load(Plugin.compile(temp, source.formatted("old")));
        try (Cluster own =
                LocalCluster.builder().workers(1).maxTasksPerWorker(1).start()) {
            assertThat(own.foreach(List.of(0), task).toList()).containsExactly("old");
            Plugin.compile(temp, source.formatted("new"));
            assertThat(own.foreach(List.of(0), task).toList()).containsExactly("old");
        }
    }

    @Test
    void aClassThatWasReplacedBeforeItWasReadStopsTheJob() throws Exception {
        String source = "static class Part { static String name() { return \"%s\"; } }"
                + " public static Task<Integer, Object> task() { return i -> i == 0 ? \"\" : Class.forName(\"Plugin$Part\").getDeclaredMethod(\"name\").invoke(null); }";
        Task<Integer, Object> task = Plugin.load(Plugin.compile(temp, source.formatted("old")));
        assertThat(task.apply(1)).isEqualTo("old");
        cluster.foreach(List.of(0), task).toList();
        Plugin.compile(temp, source.formatted("new"));
        assertThatThrownBy(() -> cluster.foreach(List.of(1), task).toList())
                .hasMessageContaining("Plugin$Part.class has been replaced");
    }

    @Test
    void soDoesOneThatOnlyAnUnreadClassNames() throws Exception {
        // Plugin names Near, and only Near names Far.
        String source =
                "static Object near = Near.class; public static Task<Integer, Object> task() { return i -> i == 0 ? \"\" : Class.forName(\"Far\").getName(); } }"
                        + " class Near { Far far; } class Far { int %s;";
        Path edited = Plugin.compile(temp.resolve("b"), source.formatted("after"));
        Task<Integer, Object> task = Plugin.load(Plugin.compile(temp, source.formatted("before")));
        assertThat(task.apply(1)).isEqualTo("Far");
        cluster.foreach(List.of(0), task).toList();
        Files.copy(
                edited.resolve("Far.class"),
                temp.resolve("Far.class"),
                StandardCopyOption.REPLACE_EXISTING,
                StandardCopyOption.COPY_ATTRIBUTES);
        assertThatThrownBy(() -> cluster.foreach(List.of(1), task).toList())
                .hasMessageContaining("Far.class has been replaced");
    }

    @Test
    void aStaticFieldDoesNotKeepItsClassLoaded() throws Exception {
        Path classes = Plugin.compile(
                temp,
                "static Plugin self = new Plugin(); public static Task<Integer, Object> task() { return i -> self != null; }");
        Task<Integer, Object> task = Plugin.load(classes);
        WeakReference<ClassLoader> loader = new WeakReference<>(task.getClass().getClassLoader());
        assertThat(cluster.foreach(List.of(0), task).toList()).containsExactly(true);
        task = null;
        Await.until("the loader is collected", () -> {
            System.gc();
            return loader.get() == null;
        });
    }

    private Object resume(Task<Integer, Object> task) {
        return cluster.foreach(List.of(0), task)
                .checkpoint(temp.resolve("journal"))
                .toList()
                .get(0);
    }
}
