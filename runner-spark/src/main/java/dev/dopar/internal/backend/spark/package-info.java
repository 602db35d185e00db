/** The back end on Spark. The driver's side starts at {@code SparkBackend}, and an executor's at {@code SlotTask}. */
@NullMarked
package dev.dopar.internal.backend.spark;

import org.jspecify.annotations.NullMarked;
