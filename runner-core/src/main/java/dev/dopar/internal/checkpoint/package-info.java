/** Checkpoints: an append-only file of finished tasks. docs/architecture.md gives the format. */
@NullMarked
package dev.dopar.internal.checkpoint;

import org.jspecify.annotations.NullMarked;
