/** Finds names where there is no DNS server. Only the wiring and the commands use it. */
@NullMarked
package rollcall.serverless;

import org.jspecify.annotations.NullMarked;
