/**
 * Makes DNS servers agree with the Resolver's table, by RFC 2136 updates. Every change is
 * conditional on a marker, so only records that rollcall wrote are ever touched.
 */
@NullMarked
package rollcall.publish;

import org.jspecify.annotations.NullMarked;
