/** The page that shows a job while it runs and after it. */
@NullMarked
package dev.dopar.internal.report;

import org.jspecify.annotations.NullMarked;
