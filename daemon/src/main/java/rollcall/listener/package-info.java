/** The DNS sockets through which ordinary programs ask rollcall itself. */
@NullMarked
package rollcall.listener;

import org.jspecify.annotations.NullMarked;
