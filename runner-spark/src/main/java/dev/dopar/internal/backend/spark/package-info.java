/** The back end on Spark. The driver's side starts at SparkBackend, and an executor's at ChunkFunction. */
@NullMarked
package dev.dopar.internal.backend.spark;

import org.jspecify.annotations.NullMarked;
