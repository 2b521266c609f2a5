/** Captures frames on the watched interfaces, and follows what the kernel knows of them. */
@NullMarked
package rollcall.capture;

import org.jspecify.annotations.NullMarked;
