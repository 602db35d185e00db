package dev.dopar.internal.job.crosscheck;

import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.ProgramLogging;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compares what a task wrote in the plain loop with what it wrote on a worker, stream by stream. */
final class OutputComparison {
    /** Output longer than this may have been truncated, since an outcome keeps only 2 million characters. */
    private static final int KEPT_CHARACTERS = 1_000_000;

    private static final int KEPT_LINES = 10_000;

    private OutputComparison() {}

    static @Nullable ValueDifference firstDifference(List<OutputRecord> plain, List<OutputRecord> worker) {
        String thread = Thread.currentThread().getName();
        // The output of several threads interleaves unpredictably, so its order is ignored.
        boolean anyOrder = Stream.concat(plain.stream(), worker.stream())
                .anyMatch(line -> !line.thread().equals(thread));
        boolean cut = worker.size() >= KEPT_LINES
                || worker.stream().mapToLong(line -> line.text().length()).sum() > KEPT_CHARACTERS;
        for (OutputRecord.Via via : List.of(OutputRecord.Via.STDOUT, OutputRecord.Via.STDERR, OutputRecord.Via.SLF4J)) {
            if (isComparable(worker) && !(cut && anyOrder)) {
                List<String> left = linesOf(plain, via, anyOrder);
                List<String> right = linesOf(worker, via, anyOrder);
                int kept = cut ? Math.min(left.size(), right.size()) : Integer.MAX_VALUE;
                ValueDifference difference = between(nameOf(via), tail(left, kept), tail(right, kept));
                if (difference != null) {
                    return difference;
                }
            }
        }
        return null;
    }

    /** Returns false if the task used a logging library that the program cannot capture, and that may print instead. */
    private static boolean isComparable(List<OutputRecord> worker) {
        return worker.stream().allMatch(line -> line.isStream() || ProgramLogging.canCapture(line.via()));
    }

    private static @Nullable ValueDifference between(String name, List<String> left, List<String> right) {
        for (int i = 0; i < Math.max(left.size(), right.size()); i++) {
            Object one = i < left.size() ? left.get(i) : AbsentValue.INSTANCE;
            Object other = i < right.size() ? right.get(i) : AbsentValue.INSTANCE;
            if (!one.equals(other)) {
                return new ValueDifference("line " + (i + 1) + " of its " + name, one, other);
            }
        }
        return null;
    }

    private static List<String> linesOf(List<OutputRecord> all, OutputRecord.Via via, boolean sorted) {
        Stream<String> lines = all.stream()
                // A logging bridge may move an entry from one API to another, so all APIs count as one.
                .filter(line -> via == (line.isStream() ? line.via() : OutputRecord.Via.SLF4J))
                .map(OutputRecord::summary);
        return (sorted ? lines.sorted() : lines).toList();
    }

    private static List<String> tail(List<String> lines, int count) {
        return lines.subList(Math.max(0, lines.size() - count), lines.size());
    }

    private static String nameOf(OutputRecord.Via via) {
        return via == OutputRecord.Via.STDOUT ? "stdout" : via == OutputRecord.Via.STDERR ? "stderr" : "log";
    }
}
