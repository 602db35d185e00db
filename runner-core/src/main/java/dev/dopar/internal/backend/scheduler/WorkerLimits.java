package dev.dopar.internal.backend.scheduler;

/**
 * The limits that apply to each of a pool's workers.
 *
 * @param tasksPerWorker how many tasks a worker runs before it is replaced
 * @param graceNanos how long a task has to obey an interrupt
 */
public record WorkerLimits(long tasksPerWorker, long graceNanos) {}
