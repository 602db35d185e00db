/** What values hold: their fingerprints, their differences, and the constants among them. */
@NullMarked
package dev.dopar.internal.value.compare;

import org.jspecify.annotations.NullMarked;
