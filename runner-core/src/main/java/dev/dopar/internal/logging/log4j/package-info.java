/** Adapters to the program's Log4j. Nothing links to them: {@code Log4jLibraries} defines them beside the library. */
@NullMarked
package dev.dopar.internal.logging.log4j;

import org.jspecify.annotations.NullMarked;
