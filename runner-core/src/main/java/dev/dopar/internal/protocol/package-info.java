/** What coordinator and workers say to each other, and the means by which they say it. */
@NullMarked
package dev.dopar.internal.protocol;

import org.jspecify.annotations.NullMarked;
