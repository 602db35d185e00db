package dev.dopar.internal.check;

import dev.dopar.internal.content.Difference;
import dev.dopar.internal.log.AppLogging;
import dev.dopar.internal.log.Logged;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compares what a task wrote in the plain loop with what it wrote on a worker, stream by stream. */
final class OutputComparison {
    /** An outcome keeps 2 million characters. */
    private static final int KEPT_CHARACTERS = 1_000_000;

    private static final int KEPT_LINES = 10_000;

    private OutputComparison() {}

    static @Nullable Difference firstDifference(List<Logged> plain, List<Logged> worker) {
        String thread = Thread.currentThread().getName();
        // Threads interleave by chance.
        boolean anyOrder = Stream.concat(plain.stream(), worker.stream())
                .anyMatch(line -> !line.thread().equals(thread));
        boolean cut = worker.size() >= KEPT_LINES
                || worker.stream().mapToLong(line -> line.text().length()).sum() > KEPT_CHARACTERS;
        for (Logged.Via via : List.of(Logged.Via.STDOUT, Logged.Via.STDERR, Logged.Via.SLF4J)) {
            if (isComparable(worker) && !(cut && anyOrder)) {
                List<String> left = linesOf(plain, via, anyOrder);
                List<String> right = linesOf(worker, via, anyOrder);
                int kept = cut ? Math.min(left.size(), right.size()) : Integer.MAX_VALUE;
                Difference difference = between(nameOf(via), tail(left, kept), tail(right, kept));
                if (difference != null) {
                    return difference;
                }
            }
        }
        return null;
    }

    /** A backend whose entries cannot be held back in this process prints them, maybe to a stream. */
    private static boolean isComparable(List<Logged> worker) {
        return worker.stream().allMatch(line -> line.isStream() || AppLogging.canHoldBack(line.via()));
    }

    private static @Nullable Difference between(String name, List<String> left, List<String> right) {
        for (int i = 0; i < Math.max(left.size(), right.size()); i++) {
            Object one = i < left.size() ? left.get(i) : Nothing.INSTANCE;
            Object other = i < right.size() ? right.get(i) : Nothing.INSTANCE;
            if (!one.equals(other)) {
                return new Difference("line " + (i + 1) + " of its " + name, one, other);
            }
        }
        return null;
    }

    private static List<String> linesOf(List<Logged> all, Logged.Via via, boolean sorted) {
        Stream<String> lines = all.stream()
                // A bridge may take an entry from one logging API to another.
                .filter(line -> via == (line.isStream() ? line.via() : Logged.Via.SLF4J))
                .map(Logged::summary);
        return (sorted ? lines.sorted() : lines).toList();
    }

    private static List<String> tail(List<String> lines, int count) {
        return lines.subList(Math.max(0, lines.size() - count), lines.size());
    }

    private static String nameOf(Logged.Via via) {
        return via == Logged.Via.STDOUT ? "stdout" : via == Logged.Via.STDERR ? "stderr" : "log";
    }
}
