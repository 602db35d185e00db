package dev.dopar.internal.loop;

import dev.dopar.internal.pipeline.TaskEnd;
import org.jspecify.annotations.Nullable;

/** A task that has ended, with its input and, if it failed, its {@code TaskException}. */
public record Ended(
        TaskEnd task, @Nullable Object input, @Nullable RuntimeException error) {}
