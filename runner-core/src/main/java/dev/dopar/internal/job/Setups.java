package dev.dopar.internal.job;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.SerialThread;
import dev.dopar.internal.log.Replay;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.ship.Cargo;
import dev.dopar.internal.ship.Shipper;
import dev.dopar.internal.text.Stacks;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** Runs {@code everywhere} calls. Each stays open as a job, so that a replacement worker runs it too. */
final class Setups {
    private final Engine engine;

    /** Prints their output, since the caller is long gone when a replacement runs one. */
    private final SerialThread printer = new SerialThread("setup");

    Setups(Engine engine) {
        this.engine = engine;
    }

    void run(Callable<?> setup, Engine.StandingExports exports) {
        Backend backend = engine.backend;
        Cargo cargo = new Cargo(setup, null, List.of(exports.retain()), Map.of());
        Shipper.Packed packed = engine.shipper.pack(cargo, Replay::warn);
        JobPlan plan = engine.plan(JobPlan.Kind.SETUP, cargo, packed, new Options());
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        CallOutput output = new CallOutput(backend.loaders());
        Backend.Run run = backend.open(plan, event -> printer.execute(() -> hear(event, output, done)));
        try {
            engine.checkOpen();
            ValueWriter noInput = new ValueWriter(backend.loaders(), 0);
            noInput.write(null);
            run.offer(new Chunk(0, 1, noInput.finish(), packed.statics().values(), Set.of(), true));
            done.get();
        } catch (InterruptedException | ExecutionException e) {
            run.close();
            plan.release();
            packed.statics().release();
            throw e.getCause() instanceof RuntimeException cause
                    ? (RuntimeException) Stacks.fromTheApi(cause.fillInStackTrace())
                    : Errors.interrupted();
        }
    }

    void close() {
        printer.close();
    }

    private void hear(JobEvent event, CallOutput output, CompletableFuture<Boolean> done) {
        if (event instanceof JobEvent.Printed printed) {
            output.print(printed);
        } else if (event instanceof JobEvent.Results results) {
            output.print(0, new TaskLogs(results.logs()).takeAt(0));
        } else if (event instanceof JobEvent.Warned warned) {
            engine.warnOnce(warned.key(), warned.text());
        } else if (event instanceof JobEvent.Failed failed) {
            done.completeExceptionally(output.errorOf(failed));
        } else if (event instanceof JobEvent.Broken broken) {
            done.completeExceptionally(Errors.ofJob(broken, engine.backend.loaders()));
        } else {
            done.complete(true);
        }
    }
}
