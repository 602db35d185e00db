/**
 * Compares values by content, without relying on {@code equals}. It takes fingerprints, finds differences, detects
 * mutations and recognises constants, all from what the codecs say that an object holds.
 */
@NullMarked
package dev.dopar.internal.value.compare;

import org.jspecify.annotations.NullMarked;
