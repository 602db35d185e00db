package dev.dopar.internal.bridge;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Outcome;
import dev.dopar.TaskException;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.job.delivery.JobErrors;
import dev.dopar.internal.job.delivery.JobOptions;
import dev.dopar.internal.report.JobReport;
import java.lang.reflect.Method;
import java.util.function.Supplier;

/**
 * Calls the package-private methods of {@code dev.dopar.ApiAccess} by reflection, so that dopar's other modules can use
 * them although they are not public API.
 */
public final class ApiBridge {
    private ApiBridge() {}

    /**
     * Opens a cluster, or throws if called inside a task. A class that keeps a cluster in a static field must still
     * load on workers, so a static initializer gets a cluster that refuses all work.
     */
    public static Cluster cluster(Supplier<Backend> opener) {
        return (Cluster) call(find("cluster", Supplier.class), opener);
    }

    /** Returns whether the outcome was read from a checkpoint. */
    public static boolean isRestored(Outcome<?, ?> outcome) {
        return (Boolean) call(BatchMethods.IS_RESTORED, outcome);
    }

    /** Returns the cause in a few words, which are the same for tasks that failed in the same way. */
    public static String causeOf(TaskException error) {
        return (String) call(BatchMethods.CAUSE_OF, error);
    }

    /** Makes a job write to a batch's report. This mutates the job, so the job must not have been shared yet. */
    public static void reportTo(Job<?, ?> job, JobReport report) {
        ((JobOptions) call(find("optionsOf", Job.class), job)).batchReport = report;
    }

    private static Method find(String name, Class<?> parameter) {
        try {
            Method method = Class.forName("dev.dopar.ApiAccess").getDeclaredMethod(name, parameter);
            method.setAccessible(true);
            return method;
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("dopar's own classes are incomplete", e);
        }
    }

    private static Object call(Method method, Object argument) {
        try {
            return method.invoke(null, argument);
        } catch (ReflectiveOperationException e) {
            throw JobErrors.<RuntimeException>sneakyThrow(e.getCause() == null ? e : e.getCause());
        }
    }

    /** A holder class, so that these methods are looked up only when a batch needs them. */
    private static final class BatchMethods {
        static final Method IS_RESTORED = find("isRestored", Outcome.class);
        static final Method CAUSE_OF = find("causeOf", TaskException.class);
    }
}
