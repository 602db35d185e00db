package dev.dopar.benchmarks;

import dev.dopar.Cluster;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;

/** Ordinary programs, each as a plain loop, on a parallel stream or on dopar. Each prints a sum that all ways must agree on. */
final class WholePrograms {
    private static final int CLASSES = 2000;
    private static final int STEPS = 2000;
    private static final int PARTS = 8;
    private static final int DOCUMENTS = 15_000;
    private static final Pattern WORD = Pattern.compile("\\b([a-m]\\w+)\\b");

    private interface Loop {
        <T> long sum(List<T> inputs, Task<T, Long> task);
    }

    private WholePrograms() {}

    /** Takes the program and the way. */
    public static void main(String[] args) throws IOException {
        if (List.of("plain", "threads").contains(args[1])) {
            run(args[0], new Loop() {
                @Override
                public <T> long sum(List<T> inputs, Task<T, Long> task) {
                    return (args[1].equals("threads") ? inputs.parallelStream() : inputs.stream())
                            .mapToLong(input -> apply(task, input))
                            .sum();
                }
            });
            return;
        }
        String[] options = args[1].equals("c1") ? new String[] {"-XX:TieredStopAtLevel=1"} : new String[0];
        try (Cluster cluster =
                LocalCluster.builder().workers(2).jvmOptions(options).start()) {
            run(args[0], new Loop() {
                @Override
                public <T> long sum(List<T> inputs, Task<T, Long> task) {
                    return cluster.foreach(inputs, task).combine(0L, Long::sum);
                }
            });
        }
    }

    private static void run(String program, Loop loop) throws IOException {
        System.out.println(
                switch (program) {
                    case "javap" -> loop.sum(classNames(), WholePrograms::disassemble);
                    case "steps" -> iterate(loop);
                    default -> loop.sum(IntStream.range(0, DOCUMENTS).boxed().toList(), WholePrograms::index);
                });
    }

    private static <T> long apply(Task<T, Long> task, T input) {
        try {
            return task.apply(input);
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    private static List<String> classNames() throws IOException {
        Path base = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/modules/java.base");
        try (Stream<Path> files = Files.walk(base.resolve("java"))) {
            return files.map(file -> base.relativize(file).toString())
                    .filter(name -> name.endsWith(".class"))
                    .sorted()
                    .limit(CLASSES)
                    .map(name -> name.replace(".class", "").replace('/', '.'))
                    .toList();
        }
    }

    private static long disassemble(String name) {
        StringWriter text = new StringWriter();
        PrintWriter out = new PrintWriter(text);
        Work.check(java.util.spi.ToolProvider.findFirst("javap").orElseThrow().run(out, out, "-c", "-p", name), 0);
        return text.getBuffer().length();
    }

    /** Each step is a job over an array that the step before has changed. */
    private static long iterate(Loop loop) {
        double[] state = new double[125_000];
        Arrays.setAll(state, i -> i);
        List<Integer> parts = IntStream.range(0, PARTS).boxed().toList();
        long total = 0;
        for (int step = 0; step < STEPS; step++) {
            long sum = loop.sum(parts, part -> relax(state, part));
            for (int i = 0; i < state.length; i += 100) {
                state[i] += (double) (sum % 7);
            }
            total += sum;
        }
        return total;
    }

    private static long relax(double[] state, int part) {
        long mixed = 0;
        for (int i = part * state.length / PARTS; i < (part + 1) * state.length / PARTS; i++) {
            mixed += Double.doubleToRawLongBits(state[i]);
            for (int round = 0; round < 11; round++) {
                mixed ^= mixed << 13;
                mixed ^= mixed >>> 7;
                mixed ^= mixed << 17;
            }
        }
        return mixed & 0xffff;
    }

    /** Writes an XML document, parses it, and counts some of its words. */
    private static long index(int seed) throws ParserConfigurationException, SAXException, IOException {
        Random random = new Random(seed);
        StringBuilder xml = new StringBuilder("<book>");
        for (int line = 0; line < 1000; line++) {
            xml.append("<line n=\"").append(line).append("\">");
            random.ints(12, 2000, 9000)
                    .forEach(word -> xml.append(Integer.toString(word * 7, 36)).append(' '));
            xml.append("</line>");
        }
        NodeList lines = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(new InputSource(new StringReader(xml + "</book>")))
                .getElementsByTagName("line");
        Map<String, Integer> counts = new TreeMap<>();
        for (int i = 0; i < lines.getLength(); i++) {
            WORD.matcher(lines.item(i).getTextContent())
                    .results()
                    .forEach(word -> counts.merge(word.group(1), 1, Integer::sum));
        }
        return counts.size();
    }
}
