/**
 * Encodes whole object graphs as bytes and back, preserving shared references, cycles and the identity of constants.
 * The codecs handle each single object. Checkpoints store this encoding.
 */
@NullMarked
package dev.dopar.internal.value.graph;

import org.jspecify.annotations.NullMarked;
