/** Immutable values that every other package shares: MACs, addresses, prefixes and host names. */
@NullMarked
package rollcall.net;

import org.jspecify.annotations.NullMarked;
