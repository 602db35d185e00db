package dev.dopar.internal.backend.launch;

import dev.dopar.internal.backend.local.WorkerPool;
import dev.dopar.internal.util.PrivateTempDirectory;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;

/** Starts a pool whose workers are child processes of this JVM. */
public final class LocalPools {
    public static final int MAX_WORKERS = 1024;

    private LocalPools() {}

    /** Returns when every worker is ready. If {@code mayArchive}, closing may make the {@link WorkerArchive}. */
    public static WorkerPool start(
            int workers,
            List<String> jvmOptions,
            long maxTasksPerWorker,
            Supplier<WorkerPool.Program> program,
            boolean mayArchive) {
        WorkerPool.warmUp();
        PrivateTempDirectory directory = PrivateTempDirectory.create();
        ChildWorkerProvider children = null;
        WorkerPool pool;
        boolean debugged;
        WorkerArchive archive;
        try {
            List<Path> classPath = WorkerClassPath.find(directory.path());
            WorkerCommandLine command =
                    new WorkerCommandLine("local", directory.socket(), classPath, workers, jvmOptions);
            debugged = command.isDebugged();
            // The workers are launched first, so that the rest happens while they boot.
            children = new ChildWorkerProvider(command, directory.path(), workers);
            pool = new WorkerPool(children, directory.listen(), directory, program.get(), maxTasksPerWorker);
            archive = mayArchive ? command.archive() : null;
        } catch (RuntimeException | Error e) {
            if (children != null) {
                children.close();
            }
            directory.delete();
            throw e;
        }
        directory.removeOrphans();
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
