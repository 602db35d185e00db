package dev.dopar.libraries;

import dev.dopar.support.Launched;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Runs the cases in two JVMs, as plain loops and on two workers, and compares what they print. Once
 * {@link LibrariesIT} has written its class path, this runs by hand against any build:
 *
 * <pre>
 * java -cp runner-cli/target/dopar.jar:$(cat runner-cli/target/libraries.classpath) dev.dopar.libraries.Suite [REGEX]
 * </pre>
 *
 * It shows both outputs of each case that is wrong, or with {@code -Dverbose=true} of every case.
 */
public final class Suite {
    private static final List<Class<?>> TOPICS = List.of(
            Constants.class,
            Copies.class,
            Hooks.class,
            HashTables.class,
            Natives.class,
            Statics.class,
            Globals.class,
            Lambdas.class,
            JdkValues.class,
            Identities.class,
            LostWrites.class,
            HealthyJobs.class);

    private Suite() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        List<Comparison> all =
                run(System.getProperty("java.class.path"), args.length > 0 ? args[0] : selectedByProperty());
        all.stream()
                .filter(each -> !each.isRight() || Boolean.getBoolean("verbose"))
                .forEach(System.out::println);
        for (Comparison each : all) {
            System.out.printf(
                    "%-7s%-13s%s%n", each.isRight() ? "ok" : "WRONG", Comparison.label(each.found()), each.name());
        }
        long right = all.stream().filter(Comparison::isRight).count();
        String found = Arrays.stream(Comparison.Found.values())
                .map(kind -> all.stream().filter(each -> each.found() == kind).count() + " " + Comparison.label(kind))
                .collect(Collectors.joining(", "));
        System.out.printf("%d cases, %d right, %d wrong. Found: %s%n", all.size(), right, all.size() - right, found);
        System.exit(right == all.size() ? 0 : 1);
    }

    static String selectedByProperty() {
        return System.getProperty("cases", "");
    }

    /** Runs the cases in whose name, such as {@code Copies.CaffeineEntries}, the regex is found. */
    static List<Comparison> run(String classPath, String regex) throws IOException, InterruptedException {
        Pattern pattern = Pattern.compile(regex);
        List<Class<?>> cases = TOPICS.stream()
                .flatMap(
                        topic -> Arrays.stream(topic.getDeclaredClasses()).sorted(Comparator.comparing(Class::getName)))
                .filter(type -> type.isAnnotationPresent(Case.class))
                .filter(type -> pattern.matcher(Comparison.nameOf(type)).find())
                .toList();
        if (cases.isEmpty()) {
            throw new IllegalArgumentException("No case matches " + regex);
        }
        // The JVMs run here, since one that crashes leaves a log in its directory.
        Path directory = Files.createTempDirectory("libraries");
        try (Launched plain = start(Side.PLAIN, cases, classPath, directory);
                Launched workers = start(Side.WORKERS, cases, classPath, directory)) {
            List<String> plainLines = linesOf(plain);
            List<String> workerLines = linesOf(workers);
            return cases.stream()
                    .map(type ->
                            new Comparison(type, Transcript.of(type, plainLines), Transcript.of(type, workerLines)))
                    .toList();
        } finally {
            try (Stream<Path> files = Files.walk(directory)) {
                files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
            }
        }
    }

    private static Launched start(String side, List<Class<?>> cases, String classPath, Path directory)
            throws IOException {
        String absolute = Arrays.stream(classPath.split(File.pathSeparator))
                .map(entry -> new File(entry).getAbsolutePath())
                .collect(Collectors.joining(File.pathSeparator));
        Object[] arguments =
                Stream.concat(Stream.of(Side.class, side), cases.stream()).toArray();
        return new Launched(Launched.javaCommand(absolute, arguments).directory(directory.toFile()));
    }

    /** Gives what a side printed even if it hung or died, since the cases before that still count. */
    private static List<String> linesOf(Launched side) throws IOException, InterruptedException {
        if (!side.process.waitFor(150, TimeUnit.SECONDS) || side.process.exitValue() != 0) {
            System.err.println("A JVM did not end cleanly: " + side.process + "\n" + side.err());
        }
        return side.out().lines().toList();
    }
}
