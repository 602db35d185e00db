/** What tasks print and log: how it is recorded and encoded, and how it is replayed in the program. */
@NullMarked
package dev.dopar.internal.logging;

import org.jspecify.annotations.NullMarked;
