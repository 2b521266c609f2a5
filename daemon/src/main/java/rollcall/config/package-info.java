/** Reads the files that an admin writes: the settings and the keys. */
@NullMarked
package rollcall.config;

import org.jspecify.annotations.NullMarked;
