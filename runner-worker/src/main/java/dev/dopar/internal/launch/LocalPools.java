package dev.dopar.internal.launch;

import dev.dopar.internal.backend.PrivateDirectory;
import dev.dopar.internal.pool.WorkerPool;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;

/** Starts a pool of workers that belong to this process. */
public final class LocalPools {
    public static final int MAX_WORKERS = 1024;

    private LocalPools() {}

    /** Returns when every worker is ready. {@code mayArchive} lets its closing make the {@link ClassArchive}. */
    public static WorkerPool start(
            int workers,
            List<String> jvmOptions,
            long maxTasksPerWorker,
            Supplier<WorkerPool.Program> program,
            boolean mayArchive) {
        WorkerPool.warmUp();
        PrivateDirectory directory = PrivateDirectory.create();
        ChildWorkers children = null;
        WorkerPool pool;
        boolean debugged;
        ClassArchive archive;
        try {
            List<Path> classPath = RuntimeClassPath.find(directory.path());
            WorkerCommand command = new WorkerCommand("local", directory.socket(), classPath, workers, jvmOptions);
            debugged = command.isDebugged();
            // First, so that all that follows happens while they boot.
            children = new ChildWorkers(command, directory.path(), workers);
            pool = new WorkerPool(children, directory.listen(), directory, program.get(), maxTasksPerWorker);
            archive = mayArchive ? command.archive() : null;
        } catch (RuntimeException | Error e) {
            if (children != null) {
                children.close();
            }
            directory.delete();
            throw e;
        }
        directory.sweep();
        pool.awaitReady(debugged);
        if (archive != null) {
            pool.afterClose(archive::makeIfDue);
        }
        return pool;
    }

    public static int checkWorkers(int workers) {
        if (workers < 1 || workers > MAX_WORKERS) {
            throw new IllegalArgumentException("workers must be from 1 to " + MAX_WORKERS + ", but was " + workers);
        }
        return workers;
    }
}
