/** The standing cluster, which outlives programs. Each worker connects to every program and serves them in turn. */
@NullMarked
package dev.dopar.internal.backend.standing;

import org.jspecify.annotations.NullMarked;
