/** Works out what a job must send, encodes it, and explains it. */
@NullMarked
package dev.dopar.internal.closure;

import org.jspecify.annotations.NullMarked;
