/** The back end that runs chunks on worker processes of this machine. */
@NullMarked
package dev.dopar.internal.backend.local;

import org.jspecify.annotations.NullMarked;
