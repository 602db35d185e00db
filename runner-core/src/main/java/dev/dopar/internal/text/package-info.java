/** Wording that messages share. */
@NullMarked
package dev.dopar.internal.text;

import org.jspecify.annotations.NullMarked;
