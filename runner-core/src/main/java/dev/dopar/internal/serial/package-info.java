/** Kryo, made faithful. Checkpoints store this encoding, so it may be extended but never changed. */
@NullMarked
package dev.dopar.internal.serial;

import org.jspecify.annotations.NullMarked;
