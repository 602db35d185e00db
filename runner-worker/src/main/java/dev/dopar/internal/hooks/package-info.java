/** What {@code LoggingPatches} makes Log4j call. Each program's loader defines these classes beside its Log4j. */
@NullMarked
package dev.dopar.internal.hooks;

import org.jspecify.annotations.NullMarked;
