/**
 * Reads and patches class files with ASM. It identifies and recreates lambdas, finds the code and static fields that a
 * task can reach, tells the user's classes from those of libraries, and numbers class loaders.
 */
@NullMarked
package dev.dopar.internal.bytecode;

import org.jspecify.annotations.NullMarked;
