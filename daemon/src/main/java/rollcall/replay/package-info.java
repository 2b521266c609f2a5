/**
 * Runs the Agent and the Resolver over a capture file, in the file's own time and with nothing
 * sent.
 */
@NullMarked
package rollcall.replay;

import org.jspecify.annotations.NullMarked;
