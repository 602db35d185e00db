/** Checkpoints: an append-only file of finished tasks. docs/failures.md gives the format. */
@NullMarked
package dev.dopar.internal.journal;

import org.jspecify.annotations.NullMarked;
