/**
 * The codecs, which split each type of object into its own data and the objects that it refers to, and rebuild it. They
 * also decide what cannot be sent. Checkpoints store what they write, so a change needs a new format version.
 */
@NullMarked
package dev.dopar.internal.value.codec;

import org.jspecify.annotations.NullMarked;
