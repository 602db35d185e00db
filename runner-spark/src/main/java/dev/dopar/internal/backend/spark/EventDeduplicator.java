package dev.dopar.internal.backend.spark;

import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.MessageBytes;
import dev.dopar.internal.value.codec.ByteInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/** Passes executors' events on to one job. Spark may run a chunk twice, so repeated results and output are dropped. */
final class EventDeduplicator {
    private final SparkBackend backend;
    private final long job;
    private final JobPlan plan;
    private final Consumer<JobEvent> listener;

    /** The files of large results that are still arriving, by the attempt id of the Spark task. */
    private final Map<Long, Path> files = new HashMap<>();

    EventDeduplicator(SparkBackend backend, long job, JobPlan plan, Consumer<JobEvent> listener) {
        this.backend = backend;
        this.job = job;
        this.plan = plan;
        this.listener = listener;
    }

    void deliver(JobEvent event) {
        listener.accept(event);
    }

    void append(ExecutorRequest.Piece piece) throws IOException {
        Path file = files.computeIfAbsent(piece.from().attempt(), attempt -> backend.newFile("result"));
        Files.write(file, piece.bytes(), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }

    /** Delivers a report's events. Returns whether they show that the job, if it is a set-up, has run. */
    boolean accept(ExecutorRequest.Report report, PendingChunk chunk) throws IOException {
        boolean isSetUp = false;
        for (ByteInput in = new ByteInput(report.events()); !in.end(); ) {
            JobEvent event = (JobEvent) MessageBytes.read(in, Map.of());
            if (event instanceof JobEvent.SetUp) {
                isSetUp = chunk.end(chunk.chunk.first(), 1);
            } else if (event instanceof JobEvent.Results results) {
                accept(report, chunk, results);
            } else {
                accept(report, chunk, event);
            }
        }
        return isSetUp;
    }

    void close() throws IOException {
        for (Path file : files.values()) {
            Files.deleteIfExists(file);
        }
    }

    private void accept(ExecutorRequest.Report report, PendingChunk chunk, JobEvent.Results results)
            throws IOException {
        Path file =
                results.file().bytes() == 0 ? null : files.remove(report.from().attempt());
        if (plan.kind() == JobPlan.Kind.SETUP || chunk.end(results.first(), results.count())) {
            JobEvent.InFile inFile = file == null
                    ? JobEvent.InFile.NONE
                    : new JobEvent.InFile(file.toString(), results.file().bytes());
            deliver(results.relayed(
                    job, numberOf(report, results.worker()), chunk.unprinted(report.assignment(), results), inFile));
        } else if (file != null) {
            Files.delete(file);
        }
    }

    private void accept(ExecutorRequest.Report report, PendingChunk chunk, JobEvent event) {
        if (event instanceof JobEvent.Failed failed) {
            if (chunk.end(failed.index(), 1)) {
                chunk.abandon(
                        failed.index(), plan.has(JobPlan.Flag.STOPS_AT_FAILURE) ? Long.MAX_VALUE : failed.index());
                deliver(renumbered(report, failed));
            }
        } else if (event instanceof JobEvent.Printed printed) {
            boolean isStray = printed.index() == TaskOutputLine.NO_TASK;
            if (isStray || chunk.awaits(printed.index())) {
                byte[] records = isStray
                        ? printed.body()
                        : chunk.unprinted(report.assignment(), printed.index(), printed.body());
                deliver(new JobEvent.Printed(
                        job, printed.index(), printed.attempt(), numberOf(report, printed.worker()), records));
            }
        } else if (event instanceof JobEvent.Retried retried) {
            if (chunk.awaits(retried.attempt().index())) {
                deliver(new JobEvent.Retried(renumbered(report, retried.attempt())));
            }
        } else if (event instanceof JobEvent.Running task) {
            if (chunk.awaits(task.index())) {
                deliver(new JobEvent.Running(
                        job,
                        numberOf(report, task.worker()),
                        task.index(),
                        task.ageNanos(),
                        task.waiting(),
                        task.memory(),
                        task.memoryLimit(),
                        task.stack()));
            }
        } else if (event instanceof JobEvent.Joined joined) {
            deliver(new JobEvent.Joined(job, numberOf(report, joined.worker()), joined.slot(), joined.loadNanos()));
        } else {
            chunk.abandon(0, event instanceof JobEvent.Broken ? Long.MAX_VALUE : 0);
            deliver(event);
        }
    }

    private JobEvent.Failed renumbered(ExecutorRequest.Report report, JobEvent.Failed failed) {
        return new JobEvent.Failed(
                job,
                0,
                failed.index(),
                failed.attempt(),
                numberOf(report, failed.worker()),
                failed.started(),
                failed.nanos(),
                failed.failure());
    }

    private int numberOf(ExecutorRequest.Report report, int worker) {
        return backend.numbers.worker(report.pool(), worker);
    }
}
