/** What tasks print and log: its record, its encoding, and its replay on the coordinator. */
@NullMarked
package dev.dopar.internal.logging;

import org.jspecify.annotations.NullMarked;
