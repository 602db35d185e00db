/** Clusters whose workers run beside Apache Spark's executors. */
@NullMarked
package dev.dopar.spark;

import org.jspecify.annotations.NullMarked;
