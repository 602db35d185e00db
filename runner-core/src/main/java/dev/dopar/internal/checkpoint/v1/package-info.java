/** Matches tasks and inputs against checkpoints of format version 1. This behaviour must never change. */
@NullMarked
package dev.dopar.internal.checkpoint.v1;

import org.jspecify.annotations.NullMarked;
