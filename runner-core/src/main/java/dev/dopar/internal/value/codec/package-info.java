/** How each kind of value is taken apart and put together. Checkpoints store what these codecs write. */
@NullMarked
package dev.dopar.internal.value.codec;

import org.jspecify.annotations.NullMarked;
