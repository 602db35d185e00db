/** dopar beside its peers and the floors. Each contender runs in JVMs of its own, and every result is checked. */
@NullMarked
package dev.dopar.benchmarks;

import org.jspecify.annotations.NullMarked;
