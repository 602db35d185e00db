/** Whole values as bytes, with their sharing, cycles and identities. Checkpoints store this encoding. */
@NullMarked
package dev.dopar.internal.value.graph;

import org.jspecify.annotations.NullMarked;
