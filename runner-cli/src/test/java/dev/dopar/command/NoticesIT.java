package dev.dopar.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.backend.launch.Version;
import dev.dopar.support.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each jar that we give out must carry the notices of every library that is inside it. */
@DisabledIfSystemProperty(named = "quick", matches = ".*", disabledReason = "a quick build makes no notices")
class NoticesIT {
    private static final String FOLDER = "META-INF/third-party/";
    private static final Pattern COORDINATES = Pattern.compile("(?m)^([\\w.-]+):([\\w.-]+):([\\w.-]+)$");

    static Stream<String> jars() {
        return Stream.of(
                        "runner-core/target/runner-core-" + Version.release() + ".jar",
                        "runner-worker/target/runner-worker-" + Version.release() + ".jar",
                        "runner-spark/target/dopar-spark.jar",
                        "runner-cli/target/dopar.jar")
                .filter(jar -> !jar.contains("spark") || Files.exists(Checkout.ROOT.resolve(jar)));
    }

    @ParameterizedTest
    @MethodSource("jars")
    void everyBundledClassBelongsToAListedLibraryWhoseFilesAreKept(String name) throws IOException {
        try (ZipFile jar = new ZipFile(Checkout.ROOT.resolve(name).toFile())) {
            assertThat(textOf(jar, "META-INF/LICENSE")).isEqualTo(Files.readString(Checkout.ROOT.resolve("LICENSE")));
            StringBuilder notices = new StringBuilder();
            for (String list : namesIn(jar, FOLDER + "runner-\\w+\\.txt")) {
                notices.append(textOf(jar, list));
            }

            Set<String> listedClasses = new HashSet<>();
            for (MatchResult listed : COORDINATES.matcher(notices).results().toList()) {
                try (ZipFile library = new ZipFile(inRepository(listed).toFile())) {
                    namesIn(library, ".*\\.class").forEach(entry -> listedClasses.add(lastPart(entry)));
                    for (String file : namesIn(library, "META-INF/[^/]*(LICENSE|NOTICE)[^/]*")) {
                        assertThat(textOf(jar, FOLDER + listed.group(2) + "/" + lastPart(file)))
                                .isEqualTo(textOf(library, file));
                    }
                }
            }
            List<String> foreign = namesIn(jar, "(dev/dopar/internal/shaded/|(?!dev/dopar/|module-info)).*\\.class");
            assertThat(foreign.stream().filter(entry -> !listedClasses.contains(lastPart(entry))))
                    .isEmpty();

            if (!namesIn(jar, ".*/slf4j-api\\.bin").isEmpty()) {
                assertThat(notices).contains("org.slf4j:slf4j-api:");
            }
            if (!namesIn(jar, ".*/shaded/asm/.*").isEmpty()) {
                assertThat(notices).contains("INRIA, France Telecom", "Nathan Sweet", "Redistributions in binary form");
            }
        }
    }

    private static Path inRepository(MatchResult coordinates) {
        String artifact = coordinates.group(2);
        String version = coordinates.group(3);
        return Path.of(
                        System.getProperty("localRepository"),
                        coordinates.group(1).split("\\."))
                .resolve(Path.of(artifact, version, artifact + "-" + version + ".jar"));
    }

    private static List<String> namesIn(ZipFile jar, String regex) {
        Pattern pattern = Pattern.compile(regex);
        return jar.stream()
                .map(ZipEntry::getName)
                .filter(pattern.asMatchPredicate())
                .toList();
    }

    private static String lastPart(String entry) {
        return entry.substring(entry.lastIndexOf('/') + 1);
    }

    private static String textOf(ZipFile jar, String name) throws IOException {
        ZipEntry entry = jar.getEntry(name);
        assertThat(entry).as("%s in %s", name, jar.getName()).isNotNull();
        return new String(jar.getInputStream(entry).readAllBytes(), UTF_8);
    }
}
