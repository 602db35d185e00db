/**
 * Adapters for the program's Log4j. No code links to them, because {@code Log4jLibraries} defines them in a class
 * loader that can see the library.
 */
@NullMarked
package dev.dopar.internal.logging.log4j;

import org.jspecify.annotations.NullMarked;
