/**
 * The commands. They print results on standard output, and one sentence on standard error when they
 * fail.
 */
@NullMarked
package rollcall.cli;

import org.jspecify.annotations.NullMarked;
