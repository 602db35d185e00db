/** Lets the other modules reach the package-private members of the API. */
@NullMarked
package dev.dopar.internal.bridge;

import org.jspecify.annotations.NullMarked;
