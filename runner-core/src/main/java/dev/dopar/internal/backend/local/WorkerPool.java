package dev.dopar.internal.backend.local;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.bytecode.ClassRedefinitions;
import dev.dopar.internal.logging.LoggerSettings;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.CodeSupplier;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.PrivateTempDirectory;
import dev.dopar.internal.util.SerialExecutor;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedMemorySlot;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Backend} for worker processes on this machine.
 *
 * <p>Threading: one {@link EventLoop} owns the {@link IoDispatcher}, its {@link JobRouter} and every socket. These
 * methods post work to the loop, or do it under the loop's lock while it is idle. The loop moves bytes and never runs
 * the user's code. Whatever might, such as a class loader or a log appender, runs on another thread.
 */
public final class WorkerPool implements Backend {
    /** How long workers have to connect, not counting time for which the program is suspended. */
    public static final long START_SECONDS = 120;

    private static final AtomicBoolean WARMED = new AtomicBoolean();

    private final WorkerProvider provider;
    private final PrivateTempDirectory directory;
    private final SharedMemoryPool sharedMemory;
    private final ChunkingHints pacing;
    private final ClassLoaderIds loaders;
    private final LoggerSettings levels;
    private final CodeSupplier code;
    private final AtomicInteger codeGeneration = new AtomicInteger(ClassRedefinitions.check());
    private final EventLoop loop;
    private final IoDispatcher dispatcher;
    private final SerialExecutor service = new SerialExecutor("service");
    private final AtomicLong jobIds = new AtomicLong();
    private volatile @Nullable Runnable afterClose;
    private final AtomicBoolean closed = new AtomicBoolean();

    /** The program's class loaders, logger settings and code, which a pool serves to its workers. */
    public record Program(ClassLoaderIds loaders, LoggerSettings levels, CodeSupplier code) {
        /** Returns the program that runs in this JVM. */
        public static Program inThisJvm() {
            ClassLoaderIds loaders = new ClassLoaderRegistry();
            LoggerSettings levels = new LoggerSettings();
            return new Program(loaders, levels, new ProgramCodeSupplier(loaders, levels));
        }
    }

    /** Takes ownership of the provider, the bound socket and the directory. Call {@link #awaitReady} next. */
    public WorkerPool(
            WorkerProvider provider,
            ServerSocketChannel server,
            PrivateTempDirectory directory,
            Program program,
            long maxTasksPerWorker) {
        this.provider = provider;
        this.pacing = ChunkingHints.local(provider.size());
        this.directory = directory;
        this.sharedMemory = new SharedMemoryPool(directory, provider.ownsWorkers());
        this.loaders = program.loaders();
        this.levels = program.levels();
        this.code = program.code();
        this.loop = new EventLoop(this::onLoopFailure);
        this.dispatcher = new IoDispatcher(loop, provider, directory, program, service, maxTasksPerWorker);
        loop.execute(() -> dispatcher.listen(server));
    }

    /** Starts loading Netty on another thread, once. That takes longer than all the rest of starting a pool. */
    public static void warmUp() {
        if (WARMED.compareAndSet(false, true)) {
            DaemonThreads.start("warm-up", new Runnable() {
                @Override
                public void run() {
                    EventLoop.loadNetty();
                }
            });
        }
    }

    public void afterClose(Runnable action) {
        afterClose = action;
    }

    /** Waits for every worker, or closes the pool and throws IllegalStateException with the cause. */
    public void awaitReady(boolean forEver) {
        try {
            for (long seconds = 0; !isReadyWithinASecond(); seconds++) {
                if (seconds >= START_SECONDS && !forEver) {
                    close();
                    throw new IllegalStateException("The workers did not start within " + START_SECONDS
                            + " s. Check the JVM options and the machine's load.");
                }
            }
        } catch (ExecutionException e) {
            close();
            throw new IllegalStateException(requireNonNull(e.getCause()).getMessage(), null);
        } catch (InterruptedException e) {
            close();
            Thread.currentThread().interrupt();
            throw new CancellationException("Interrupted while the workers were starting");
        }
    }

    private boolean isReadyWithinASecond() throws ExecutionException, InterruptedException {
        try {
            return dispatcher.ready().get(1, TimeUnit.SECONDS);
        } catch (TimeoutException e) {
            return false;
        }
    }

    @Override
    public int workers() {
        return provider.size();
    }

    @Override
    public ClassLoaderIds loaders() {
        return loaders;
    }

    @Override
    public Map<String, Integer> logLevels() {
        return levels.snapshot();
    }

    @Override
    public ChunkingHints chunkingHints() {
        return pacing;
    }

    @Override
    public List<String> differences(boolean mayUseFiles) {
        return provider.differences(mayUseFiles);
    }

    @Override
    public void useCode(int generation, Class<?> userClass) {
        code.noteUserClass(userClass);
        if (codeGeneration.get() < generation && codeGeneration.getAndSet(generation) < generation) {
            loop.execute(() -> dispatcher.router.scheduler.replaceWorkers());
        }
    }

    @Override
    public Path newFile(String prefix) {
        return directory.newFile(prefix);
    }

    @Override
    public @Nullable SharedMemorySlot reserveSlot(long blob) {
        return sharedMemory.takeFor(blob);
    }

    @Override
    public void poll() {
        dispatcher.poll();
    }

    @Override
    public void forget(Blob blob) {
        dispatcher.runSoon(() -> dispatcher.router.forget(blob));
    }

    @Override
    public Run open(JobPlan plan, Consumer<JobEvent> listener) {
        long job = jobIds.incrementAndGet();
        if (!dispatcher.runSoon(() -> dispatcher.open(job, plan, listener))) {
            listener.accept(JobEvent.Broken.because(job, Backend.CLOSED));
        }
        return new Run() {
            @Override
            public void offer(Chunk chunk) {
                dispatcher.runSoon(() -> dispatcher.offer(job, chunk));
            }

            @Override
            public void abandon(long from, long to) {
                dispatcher.post(() -> dispatcher.router.scheduler.abandon(job, from, to));
            }

            @Override
            public void pause(long exceptIndex) {
                dispatcher.post(() -> dispatcher.router.scheduler.pause(job, exceptIndex));
            }

            @Override
            public void resume() {
                dispatcher.post(() -> dispatcher.router.scheduler.resume(job));
            }

            @Override
            public void close() {
                dispatcher.runSoon(() -> dispatcher.router.close(job));
            }
        };
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            CompletableFuture<Boolean> told = new CompletableFuture<>();
            loop.execute(() -> {
                try {
                    dispatcher.shutDown(Backend.CLOSED);
                } finally {
                    told.complete(true);
                }
            });
            told.join();
            provider.close();
            loop.execute(dispatcher::disconnect);
            loop.close();
            service.close();
            dispatcher.lateOutput.close();
            directory.delete();
            if (afterClose != null) {
                afterClose.run();
            }
        }
    }

    private void onLoopFailure(Throwable failure) {
        String advice = failure instanceof OutOfMemoryError ? " Give the program more memory with -Xmx." : "";
        StackTraceElement[] stack = failure.getStackTrace();
        dispatcher.shutDown(
                "The cluster has failed: " + failure + (stack.length == 0 ? "" : " at " + stack[0]) + "." + advice);
    }
}
