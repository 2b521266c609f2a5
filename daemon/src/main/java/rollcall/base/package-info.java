/** Helpers that know no network: text, collections and files. */
@NullMarked
package rollcall.base;

import org.jspecify.annotations.NullMarked;
