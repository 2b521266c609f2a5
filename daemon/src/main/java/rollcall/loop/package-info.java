/**
 * Time for the protocol cores, and the thread that drives them. A core reads only a {@link
 * rollcall.loop.Timeline}, so the same code runs live, in a replay and in virtual time.
 */
@NullMarked
package rollcall.loop;

import org.jspecify.annotations.NullMarked;
