/**
 * Reads the files that an admin writes or points to: the settings, keys and DHCP servers' leases.
 */
@NullMarked
package rollcall.config;

import org.jspecify.annotations.NullMarked;
