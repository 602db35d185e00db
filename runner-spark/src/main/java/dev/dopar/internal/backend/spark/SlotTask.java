package dev.dopar.internal.backend.spark;

import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.MessageBytes;
import dev.dopar.internal.value.codec.ByteOutput;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.function.VoidFunction;

/** The Spark task that runs on an executor. It borrows a worker, and runs chunks on it until the driver has no more. */
record SlotTask(long job, WorkerSettings settings) implements VoidFunction<Integer> {
    @Override
    public void call(Integer ticket) throws IOException {
        RpcChannel driver = new RpcChannel(settings.cluster());
        ExecutorRequest.From from = new ExecutorRequest.From(
                job, ticket, org.apache.spark.TaskContext.get().taskAttemptId());
        if (!(driver.ask(new ExecutorRequest.Claim(from)) instanceof DriverResponse.Assignment first)) {
            return;
        }
        String executor = SparkEnv.get().executorId();
        ExecutorSlot slot;
        try {
            slot = ExecutorSlotPool.borrow(
                    settings.cluster(),
                    nth -> new ExecutorSlot(
                            nth,
                            settings.optionsFor(((DriverResponse.Slot)
                                            driver.ask(new ExecutorRequest.SlotNumber(from, executor, nth)))
                                    .number()),
                            settings.jars(),
                            driver));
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
            for (DriverResponse answer = first; answer instanceof DriverResponse.Assignment assignment; ) {
                answer = new ChunkRunner(driver, from, slot, assignment).run();
            }
        } finally {
            ExecutorSlotPool.giveBack(settings.cluster(), slot);
        }
    }

    private static void tell(RpcChannel driver, ExecutorRequest.From from, JobEvent event) {
        ByteOutput events = new ByteOutput();
        MessageBytes.write(events, event);
        driver.ask(new ExecutorRequest.Report(from, "", 0, events.toBytes(), false));
    }
}
