/** The control socket through which commands reach the daemon, and the JSON that they print. */
@NullMarked
package rollcall.control;

import org.jspecify.annotations.NullMarked;
