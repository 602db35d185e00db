/** Checkpoints, which record finished tasks so that a job can resume. docs/architecture.md gives the format. */
@NullMarked
package dev.dopar.internal.checkpoint;

import org.jspecify.annotations.NullMarked;
