/** Wording that messages share. */
@NullMarked
package dev.dopar.internal.util;

import org.jspecify.annotations.NullMarked;
