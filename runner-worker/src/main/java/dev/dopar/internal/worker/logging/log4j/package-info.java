/** What {@code LoggingPatches} makes Log4j call. Each program's loader defines these classes beside its Log4j. */
@NullMarked
package dev.dopar.internal.worker.logging.log4j;

import org.jspecify.annotations.NullMarked;
