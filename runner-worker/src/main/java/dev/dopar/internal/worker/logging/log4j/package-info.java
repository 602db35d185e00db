/** The hooks that patched Log4j classes call. They link to Log4j, so each program's own loader defines them. */
@NullMarked
package dev.dopar.internal.worker.logging.log4j;

import org.jspecify.annotations.NullMarked;
