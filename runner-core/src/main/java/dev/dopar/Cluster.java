package dev.dopar;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.inprocess.InProcessBackend;
import dev.dopar.internal.job.JobEngine;
import dev.dopar.internal.job.call.ClusterExports;
import dev.dopar.internal.job.loop.InputSource;
import dev.dopar.internal.protocol.AttemptPolicy;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.BaseStream;
import org.jspecify.annotations.Nullable;

/**
 * A pool of workers that runs loops. Get one from {@code LocalCluster}, {@code SparkCluster} or {@link #sequential()}.
 *
 * <pre>{@code
 * try (Cluster cluster = LocalCluster.start()) {
 *     long sum = cluster.foreach(IntStream.rangeClosed(1, 10), i -> (long) i * i).combine(0L, Long::sum);
 * }
 * }</pre>
 *
 * <p>Thread-safe. Jobs that run at once share the workers fairly. After {@link #close()}, or when workers cannot be
 * kept alive, work fails with {@link IllegalStateException}.
 */
public final class Cluster implements AutoCloseable {

    private final JobEngine engine;
    private final Env env;
    private final ClusterExports exports;

    Cluster(JobEngine engine) {
        this.engine = engine;
        this.env = Env.ofCluster(engine);
        this.exports = env.asClusterExports();
    }

    /**
     * Returns a cluster that runs each task in the calling thread, for use with a debugger. Values are copied as they
     * are for workers, so the results are the same. A crash is not isolated from the program, and a timeout can only
     * interrupt the task.
     *
     * @return a cluster with one worker: the calling thread
     */
    public static Cluster sequential() {
        return new Cluster(ApiAccess.engineOn(InProcessBackend.sequential()));
    }

    /**
     * Describes a loop. Nothing runs until an ending of the job, such as {@link Job#toList()}, is called.
     *
     * @param <T> the input
     * @param <R> the result
     * @param inputs read on the calling thread, a bounded distance ahead; they may be endless
     * @param task what to do with each input
     * @return a job, which may be run more than once
     */
    public <T extends @Nullable Object, R extends @Nullable Object> Job<T, R> foreach(
            Iterable<T> inputs, Task<? super T, R> task) {
        requireNonNull(inputs, "inputs");
        return new Job<>(engine, env, () -> InputSource.of(inputs), requireNonNull(task, "task"));
    }

    /**
     * Describes a loop over a stream, such as an {@code IntStream}. The job closes the stream when it ends.
     *
     * @param <T> the input
     * @param <R> the result
     * @param inputs read on the calling thread, a bounded distance ahead; they may be endless
     * @param task what to do with each input
     * @return a job, which like its stream can be run once
     */
    public <T extends @Nullable Object, R extends @Nullable Object> Job<T, R> foreach(
            BaseStream<T, ?> inputs, Task<? super T, R> task) {
        requireNonNull(inputs, "inputs");
        return new Job<>(engine, env, () -> InputSource.of(inputs), requireNonNull(task, "task"));
    }

    /**
     * Runs one call on some worker. What it captures is copied before this returns, and its output is printed before
     * the future completes.
     *
     * @param <R> the result
     * @param call what to run
     * @return a future that fails with {@link TaskException}; cancelling it, or a timeout on it, stops the call
     * @throws ShippingException if the call cannot be sent
     */
    public <R extends @Nullable Object> CompletableFuture<R> submit(Call<R> call) {
        return engine.submit(requireNonNull(call, "call"), 0, exports);
    }

    /**
     * Runs one call as {@link #submit(Call)} does, but stops it if it runs too long, and its worker too if necessary.
     * The future then fails with a {@link TaskException} of the kind {@code TIMED_OUT}. Time in the queue does not
     * count.
     *
     * @param <R> the result's type
     * @param call what to run
     * @param timeout above zero
     * @return the call's future
     */
    public <R extends @Nullable Object> CompletableFuture<R> submit(Call<R> call, Duration timeout) {
        return engine.submit(requireNonNull(call, "call"), AttemptPolicy.nanosOf("timeout", timeout), exports);
    }

    /**
     * Runs a set-up once on each worker and waits for it. A worker that replaces another also runs it, before any task.
     * What the set-up keeps in static fields stays there. Its result is ignored.
     *
     * @param setup what to run
     * @throws TaskException if it fails; it is then not run again
     * @throws ShippingException if it cannot be sent
     */
    public void everywhere(Call<?> setup) {
        engine.everywhere(requireNonNull(setup, "setup"), exports);
    }

    /**
     * Returns the exports that every job sees. A value is copied when it is put, is sent to each worker once, and stays
     * there until it is replaced or removed.
     *
     * @return the scope named "cluster"
     */
    public Env env() {
        return env;
    }

    /**
     * Returns how many tasks can run at once.
     *
     * @return the number of workers
     */
    public int workers() {
        return engine.workers();
    }

    /**
     * Fails any job that is still running, and ends the workers or, for a standing cluster, detaches from them. This
     * method returns within seconds, whatever tasks have left behind, and may be called again.
     */
    @Override
    public void close() {
        engine.close(Backend.CLOSED);
    }
}
