/** How a worker catches what tasks log, through each API, with the program's levels. */
@NullMarked
package dev.dopar.internal.worker.logging;

import org.jspecify.annotations.NullMarked;
