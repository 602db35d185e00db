package dev.dopar.internal.spark;

import dev.dopar.internal.codec.Sink;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.MessageBytes;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.function.VoidFunction;

/** What Spark runs on an executor: it borrows a worker, and runs chunks on it until the driver has no more. */
record SlotTask(long job, WorkerSettings settings) implements VoidFunction<Integer> {
    @Override
    public void call(Integer ticket) throws IOException {
        Channel driver = new Channel(settings.cluster());
        Request.From from =
                new Request.From(job, ticket, org.apache.spark.TaskContext.get().taskAttemptId());
        if (!(driver.ask(new Request.Claim(from)) instanceof Answer.Assignment first)) {
            return;
        }
        String executor = SparkEnv.get().executorId();
        Slot slot;
        try {
            slot = Slots.borrow(
                    settings.cluster(),
                    nth -> new Slot(
                            nth,
                            settings.optionsFor(
                                    ((Answer.Slot) driver.ask(new Request.SlotNumber(from, executor, nth))).number()),
                            settings.jars()));
        } catch (IllegalStateException | UncheckedIOException e) {
            tell(driver, from, JobEvent.Broken.because(job, "On executor " + executor + ": " + e.getMessage()));
            return;
        }
        try {
            if (settings.lacksDirectory()) {
                tell(
                        driver,
                        from,
                        new JobEvent.Warned(
                                job,
                                "directory",
                                "Executor " + executor + " has no directory " + settings.directory()
                                        + ", so relative paths lead elsewhere there. Mount it on every executor, or use paths that all can see."));
            }
            for (Answer answer = first; answer instanceof Answer.Assignment assignment; ) {
                answer = new ChunkRun(driver, from, slot, assignment).run();
            }
        } finally {
            Slots.giveBack(settings.cluster(), slot);
        }
    }

    private static void tell(Channel driver, Request.From from, JobEvent event) {
        Sink events = new Sink();
        MessageBytes.write(events, event);
        driver.ask(new Request.Report(from, "", 0, events.toBytes(), false));
    }
}
