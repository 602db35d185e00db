package dev.dopar;

import dev.dopar.internal.task.RunningTask;
import java.util.random.RandomGenerator;

/** Gives a running task its index, attempt, random stream and exports. It is valid until that task ends. */
public final class TaskContext {
    private final RunningTask task;

    private TaskContext(RunningTask task) {
        this.task = task;
    }

    /**
     * {@return the running task's context}
     *
     * @throws IllegalStateException outside a task
     */
    public static TaskContext current() {
        RunningTask task = RunningTask.current();
        if (task == null) {
            throw new IllegalStateException("TaskContext.current() works only inside a task.");
        }
        return new TaskContext(task);
    }

    /** {@return the input's position, from 0; for a call or a set-up, 0} */
    public long index() {
        return task.index();
    }

    /** {@return the attempt, from 1} */
    public int attempt() {
        return task.attempt();
    }

    /**
     * {@return this task's own random stream} It depends only on {@link Job#seed} and the index, and starts again with
     * each attempt. It is not thread-safe.
     */
    public RandomGenerator random() {
        return task.random();
    }

    /** {@return the job's exports, read-only: the job's own scope, whose parents end with the cluster's} */
    public Env env() {
        return Env.readOnly(task.exports());
    }

    /**
     * Returns a number that no other running task has, with which to choose a GPU or a port. A worker's replacement
     * keeps the number. In a sequential cluster it is always 0.
     *
     * @return from 0 to the number of workers less one
     */
    public int slot() {
        return task.slot();
    }
}
