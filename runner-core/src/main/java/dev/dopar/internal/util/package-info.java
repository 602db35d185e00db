/** Small helpers that the other packages share: text for messages, threads, clocks, files and {@code /proc}. */
@NullMarked
package dev.dopar.internal.util;

import org.jspecify.annotations.NullMarked;
