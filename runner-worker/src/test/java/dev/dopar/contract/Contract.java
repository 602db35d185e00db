package dev.dopar.contract;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.dopar.Cluster;
import dev.dopar.LogEntry;
import dev.dopar.Task;
import dev.dopar.TaskException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;

/** One part of the suite. */
abstract class Contract {
    final Backends backend;
    final Cluster cluster;
    final List<LogEntry> entries = new ArrayList<>();

    @TempDir
    Path temp;

    Contract(Backends backend) {
        this.backend = backend;
        this.cluster = backend.cluster;
    }

    static List<Integer> upTo(int count) {
        return IntStream.range(0, count).boxed().toList();
    }

    static TaskException failureOf(Runnable job) {
        return catchThrowableOfType(TaskException.class, job::run);
    }

    <R> R once(Task<Integer, R> task) {
        return cluster.foreach(List.of(0), task).onLog(entries::add).toList().get(0);
    }

    List<String> messages() {
        return entries.stream().map(LogEntry::message).toList();
    }

    List<String> warnings() {
        return entries.stream()
                .filter(entry -> entry.logger().equals("dev.dopar"))
                .map(LogEntry::message)
                .toList();
    }
}
