package dev.dopar.internal.schedule;

/**
 * What holds for all of a pool's workers.
 *
 * @param tasksPerWorker how many one runs before it is replaced
 * @param graceNanos how long a task has to obey an interrupt
 */
public record Limits(long tasksPerWorker, long graceNanos) {}
