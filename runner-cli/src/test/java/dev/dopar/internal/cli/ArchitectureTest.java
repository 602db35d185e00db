package dev.dopar.internal.cli;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.simpleName;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.dopar.support.Checkout;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class ArchitectureTest {
    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(location -> !location.contains("/shaded/")
                    && !location.contains("test-classes")
                    && !location.contains("-tests.jar"))
            .importPackages("dev.dopar");

    /** The top packages, lowest first. Each back end is above all of these, and {@code backend} is their interface. */
    private static final List<String> LAYERS = List.of(
            "util..",
            "bytecode..",
            "value..",
            "logging..",
            "protocol..",
            "checkpoint..",
            "backend",
            "closure..",
            "warning..",
            "task..",
            "report..",
            "job..",
            "bridge..",
            "backend.*..",
            "worker..",
            "cli..");

    private static String[] internal(List<String> packages) {
        return packages.stream().map(name -> "dev.dopar.internal." + name).toArray(String[]::new);
    }

    private static String[] internal(String... packages) {
        return internal(List.of(packages));
    }

    @Test
    void eachTopPackageUsesOnlyThoseBelowIt() {
        classes()
                .that()
                .resideInAPackage("dev.dopar.internal..")
                .should()
                .resideInAnyPackage(internal(LAYERS))
                .check(CODE);
        for (int layer = 0; layer < LAYERS.size() - 1; layer++) {
            noClasses()
                    .that()
                    .resideInAnyPackage(internal(LAYERS.get(layer)))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(internal(LAYERS.subList(layer + 1, LAYERS.size())))
                    .check(CODE);
        }
    }

    @Test
    void copyingAndCheckpointsUseNoGuessOfTheWarnings() {
        noClasses()
                .that()
                .resideInAnyPackage(internal("bytecode..", "value..", "closure..", "checkpoint.."))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(internal("warning.."))
                .check(CODE);
    }

    @Test
    void noPackagesFormACycle() {
        slices().matching("dev.dopar.internal.(**)").should().beFreeOfCycles().check(CODE);
    }

    @Test
    void theCoreKnowsNothingOfTheApiButItsTaskInterface() {
        noClasses()
                .that()
                .resideInAPackage("dev.dopar.internal..")
                .and()
                .resideOutsideOfPackages(internal("bridge", "backend.launch", "cli.."))
                .should()
                .dependOnClassesThat(resideInAPackage("dev.dopar").and(not(simpleName("Task"))))
                .check(CODE);
        noClasses()
                .that()
                .resideInAPackage("dev.dopar")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("..bridge")
                .check(CODE);
    }

    @Test
    void theSchedulerHasNoIoThreadsOrClock() {
        noClasses()
                .that()
                .resideInAnyPackage(internal("backend.scheduler"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.io..", "java.nio..", "java.net..", "java.time..", "java.util.concurrent..")
                .orShould()
                .dependOnClassesThat()
                .belongToAnyOf(System.class, Thread.class)
                .check(CODE);
    }

    @Test
    void nettyStaysInTheLocalBackEndAndLogbackInOneClassOfTheLibrary() {
        noClasses()
                .that()
                .resideOutsideOfPackages(internal("backend.local"))
                .should()
                .dependOnClassesThat()
                .resideInAPackage("..netty..")
                .check(CODE);
        noClasses()
                .that()
                .resideOutsideOfPackages(internal("cli", "cli.program"))
                .and()
                .haveNameNotMatching(".*\\.LogbackAdapter(\\$.*)?")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("ch.qos..")
                .check(CODE);
    }

    @Test
    void everyPerClassCacheIsOneThatARedefinitionEmpties() {
        noClasses()
                .that()
                .haveNameNotMatching(".*\\.ClassCache(\\$.*)?")
                .should()
                .beAssignableTo(ClassValue.class)
                .check(CODE);
    }

    /** The file is the record of what is promised: lines may be added to it, but never changed or removed. */
    @Test
    void thePublicApiIsAsRecordedAndShowsNothingInternal() throws IOException {
        List<String> api = new ArrayList<>();
        for (JavaClass type : CODE) {
            if (!type.getPackageName().contains(".internal")
                    && type.getModifiers().contains(JavaModifier.PUBLIC)) {
                Class<?> real = type.reflect();
                api.add(real.toGenericString());
                Stream.of(real.getDeclaredConstructors(), real.getDeclaredMethods())
                        .flatMap(Arrays::stream)
                        .filter(member -> Modifier.isPublic(member.getModifiers()) && !member.isSynthetic())
                        .forEach(member -> api.add(member.toGenericString().replace("synchronized ", "")));
                Arrays.stream(real.getFields()).forEach(field -> api.add(field.toGenericString()));
            }
        }
        Files.write(Checkout.built("api.txt"), api.stream().sorted().toList());
        assertThat(api)
                .noneMatch(line -> line.matches(".*(\\.internal\\.|esotericsoftware|netty|objectweb|logback).*"));
        assertThat(api)
                .containsExactlyInAnyOrderElementsOf(Files.readAllLines(Checkout.ROOT.resolve("config/api.txt")));
    }

    @Test
    void completionAndTheManualKnowEveryOption() throws IOException {
        String completion = Files.readString(Checkout.MODULE.resolve("src/dist/completion/dopar.bash"));
        String manual = Files.readString(Checkout.ROOT.resolve("docs/batch.md"))
                + Files.readString(Checkout.ROOT.resolve("docs/cluster.md"))
                + Files.readString(Checkout.ROOT.resolve("docs/guide.md"));
        List<String> options = optionsOf(Main.parser("", new RunCommand())).toList();
        assertThat(completion).contains(options);
        assertThat(manual).contains(options);
    }

    private static Stream<String> optionsOf(CommandLine command) {
        return Stream.concat(
                command.getCommandSpec().options().stream().map(option -> option.longestName()),
                command.getSubcommands().values().stream().flatMap(ArchitectureTest::optionsOf));
    }
}
