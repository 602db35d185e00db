/** How format version 1 stored objects, and matched inputs and tasks. Its behaviour must never change. */
@NullMarked
package dev.dopar.internal.checkpoint.v1;

import org.jspecify.annotations.NullMarked;
