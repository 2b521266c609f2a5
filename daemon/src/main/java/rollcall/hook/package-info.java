/** Runs the admin's program for each event, away from the event loop and with no capabilities. */
@NullMarked
package rollcall.hook;

import org.jspecify.annotations.NullMarked;
