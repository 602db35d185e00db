/** The one way for internal code to make API objects, whose constructors are not public. */
@NullMarked
package dev.dopar.internal.bridge;

import org.jspecify.annotations.NullMarked;
