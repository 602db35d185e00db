/** The messages between the program and its workers, their encoding and framing, and the files that both sides use. */
@NullMarked
package dev.dopar.internal.protocol;

import org.jspecify.annotations.NullMarked;
