/** Reads and hashes objects as checkpoint format version 1 did. Its behaviour must never change. */
@NullMarked
package dev.dopar.internal.value.v1;

import org.jspecify.annotations.NullMarked;
