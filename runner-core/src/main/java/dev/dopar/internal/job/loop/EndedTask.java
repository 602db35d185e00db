package dev.dopar.internal.job.loop;

import dev.dopar.internal.job.delivery.TaskCompletion;
import org.jspecify.annotations.Nullable;

/** A task that has ended, with its input and, if it failed, its {@code TaskException}. */
public record EndedTask(
        TaskCompletion task,
        @Nullable Object input,
        @Nullable RuntimeException error) {}
