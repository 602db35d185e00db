package dev.dopar.internal.backend.scheduler;

/**
 * What holds for all of a pool's workers.
 *
 * @param tasksPerWorker how many one runs before it is replaced
 * @param graceNanos how long a task has to obey an interrupt
 */
public record WorkerLimits(long tasksPerWorker, long graceNanos) {}
