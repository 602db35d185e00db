/** What a job means: order, errors, output, progress and checkpoints, written once for every back end. */
@NullMarked
package dev.dopar.internal.job;

import org.jspecify.annotations.NullMarked;
