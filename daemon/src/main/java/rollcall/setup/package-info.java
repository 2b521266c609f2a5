/** Helps an admin to set a machine up: the checks, and BIND's configuration. */
@NullMarked
package rollcall.setup;

import org.jspecify.annotations.NullMarked;
