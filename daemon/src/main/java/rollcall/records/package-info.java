/** What the Resolver tells its outputs, and what they tell it of the zone. */
@NullMarked
package rollcall.records;

import org.jspecify.annotations.NullMarked;
