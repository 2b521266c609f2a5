/** What ANS, AODV and the overlay share. */
@NullMarked
package rollcall.serverless.common;

import org.jspecify.annotations.NullMarked;
