/** Reads users' classes: what a task captures, what code it reaches, and which loader holds it. */
@NullMarked
package dev.dopar.internal.bytecode;

import org.jspecify.annotations.NullMarked;
