/** DNS questions and answers, and the interface of whatever can answer one. */
@NullMarked
package rollcall.lookup;

import org.jspecify.annotations.NullMarked;
