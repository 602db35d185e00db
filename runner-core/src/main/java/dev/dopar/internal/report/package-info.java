/** Writes the HTML report that shows a job's progress, workers and failures, while it runs and afterwards. */
@NullMarked
package dev.dopar.internal.report;

import org.jspecify.annotations.NullMarked;
