/**
 * Serves the daemon's counters to Prometheus. Nothing here is loaded unless the settings turn it
 * on.
 */
@NullMarked
package rollcall.metrics;

import org.jspecify.annotations.NullMarked;
