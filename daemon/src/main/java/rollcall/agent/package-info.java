/**
 * Finds out who is on a link, which of their addresses are real and stable, and what they call
 * themselves. It hears only frames and speaks only in frames and reports.
 */
@NullMarked
package rollcall.agent;

import org.jspecify.annotations.NullMarked;
