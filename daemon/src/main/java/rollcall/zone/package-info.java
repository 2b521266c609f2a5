/**
 * The records that should exist, as the Resolver hands them out, and a record set that answers DNS
 * questions from them.
 */
@NullMarked
package rollcall.zone;

import org.jspecify.annotations.NullMarked;
