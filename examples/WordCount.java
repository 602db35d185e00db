import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Counts the words in the folders that are given, or else in the JDK's own legal and configuration files. */
public class WordCount {
    private static final Pattern WORD = Pattern.compile("\\p{L}+");

    /** Prints the ten commonest words. */
    public static void main(String[] args) throws IOException {
        Path jdk = Path.of(System.getProperty("java.home"));
        List<Path> folders = args.length == 0
                ? List.of(jdk.resolve("legal"), jdk.resolve("conf"))
                : Arrays.stream(args).map(Path::of).toList();
        List<Path> files = new ArrayList<>();
        for (Path folder : folders) {
            try (Stream<Path> all = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
                all.filter(Files::isRegularFile).sorted().forEach(files::add);
            }
        }

        try (Cluster cluster = LocalCluster.start()) {
            Map<String, Long> counts =
                    cluster.foreach(files, WordCount::count).skipErrors().reduce(new HashMap<>(), WordCount::merge);
            System.out.println(files.size() + " files, " + counts.size() + " different words");
            counts.entrySet().stream()
                    .sorted(Map.Entry.<String, Long>comparingByValue()
                            .reversed()
                            .thenComparing(Map.Entry::getKey))
                    .limit(10)
                    .forEach(word -> System.out.printf("%8d %s%n", word.getValue(), word.getKey()));
        }
    }

    static Map<String, Long> count(Path file) throws IOException {
        String text = new String(Files.readAllBytes(file), StandardCharsets.UTF_8).toLowerCase(Locale.ROOT);
        Map<String, Long> counts = new HashMap<>();
        WORD.matcher(text).results().forEach(word -> counts.merge(word.group(), 1L, Long::sum));
        return counts;
    }

    static Map<String, Long> merge(Map<String, Long> into, Map<String, Long> more) {
        more.forEach((word, count) -> into.merge(word, count, Long::sum));
        return into;
    }
}
