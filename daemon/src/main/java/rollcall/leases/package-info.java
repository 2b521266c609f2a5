/** Reads DHCP servers' lease files. */
@NullMarked
package rollcall.leases;

import org.jspecify.annotations.NullMarked;
