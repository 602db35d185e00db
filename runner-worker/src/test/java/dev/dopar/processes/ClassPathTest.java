package dev.dopar.processes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import java.io.File;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.charset.spi.CharsetProvider;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.ServiceLoader;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Tasks see the program's class path as its plain loop does. */
@ExtendWith(LeakCheck.class)
class ClassPathTest {
    @TempDir
    Path temp;

    public static final class Charsets extends CharsetProvider {
        @Override
        public Iterator<Charset> charsets() {
            return Collections.emptyIterator();
        }

        @Override
        public Charset charsetForName(String name) {
            return name.equals("x-old") ? StandardCharsets.ISO_8859_1 : null;
        }
    }

    static final class Looks {
        static List<Object> around() throws Exception {
            CompletableFuture<Long> providers = new CompletableFuture<>();
            ForkJoinPool.commonPool()
                    .execute(() -> providers.complete(ServiceLoader.load(CharsetProvider.class).stream()
                            .filter(provider -> provider.type() == Charsets.class)
                            .count()));
            return List.of(
                    ClassLoader.getSystemResource("app.properties") != null,
                    ClassLoader.getSystemClassLoader().loadClass(Looks.class.getName()) == Looks.class,
                    providers.get(),
                    Charset.isSupported("x-old"),
                    Test.class.getPackage().getImplementationTitle(),
                    System.getProperty("java.class.path").contains("junit"));
        }

        public static void main(String[] args) throws Exception {
            try (Cluster cluster = LocalCluster.start(1)) {
                System.out.println(
                        around() + "\n" + cluster.submit(Looks::around).get());
            }
        }
    }

    static final class Hidden {
        static int factor = 1;

        static int read() {
            return factor;
        }
    }

    @Test
    void theSystemLoaderProvidersAndVersionsAreThePrograms() throws Exception {
        Files.writeString(temp.resolve("app.properties"), "");
        Path services = Files.createDirectories(temp.resolve("META-INF/services"));
        Files.writeString(services.resolve(CharsetProvider.class.getName()), Charsets.class.getName());
        String classPath = temp + File.pathSeparator + System.getProperty("java.class.path");
        assertThat(Launched.javaOn(classPath, Looks.class).expect(0).out())
                .isEqualTo("[true, true, 1, true, junit-jupiter-api, true]\n".repeat(2));
    }

    @Test
    @Tag("slow")
    void aMethodRedefinedInJshellRunsInItsNewForm() throws Exception {
        Path script = Files.writeString(temp.resolve("script.jsh"), """
                var cluster = dev.dopar.local.LocalCluster.start(1)
                int factor = 2, loaded = 0
                cluster.everywhere(() -> loaded = 100)
                int f(int i) { return i; }
                void go() { System.out.println(cluster.foreach(List.of(3), i -> f(i) + loaded).toList()); }
                go()
                int f(int i) { return i * factor; }
                go()
                cluster.close()
                /exit
                """);
        ProcessBuilder jshell = new ProcessBuilder(
                Path.of(Launched.JAVA).resolveSibling("jshell").toString(),
                "-J-Djava.util.prefs.userRoot=" + temp,
                "--class-path",
                System.getProperty("java.class.path"),
                script.toString());
        assertThat(new Launched(jshell).expect(0).out()).isEqualTo("[103]\n[106]\n");
    }

    @Test
    void aMethodThatIsCalledByReflectionSeesTheProgramsStaticFields() {
        Hidden.factor = 7;
        String name = Hidden.class.getName();
        try (Cluster cluster = LocalCluster.start(1)) {
            assertThat(cluster.foreach(
                                    List.of(0),
                                    i -> Class.forName(name)
                                            .getDeclaredMethod("read")
                                            .invoke(null))
                            .toList())
                    .containsExactly(7);
        }
    }

    @Test
    void aStaticFieldThatOnlyReflectionReadsIsNamed() {
        Hidden.factor = 9;
        String name = Hidden.class.getName();
        try (Cluster cluster = LocalCluster.start(1)) {
            List<String> warnings = new ArrayList<>();
            cluster.foreach(
                            List.of(0),
                            i -> Class.forName(name).getDeclaredField("factor").get(null))
                    .onLog(entry -> warnings.add(entry.message()))
                    .toList();
            assertThat(warnings)
                    .singleElement()
                    .asString()
                    .contains("calls Field.get", "The program sets `ClassPathTest.Hidden.factor`");
        }
    }
}
