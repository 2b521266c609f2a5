/** Sends the log to standard error, the journal or syslog. */
@NullMarked
package rollcall.log;

import org.jspecify.annotations.NullMarked;
