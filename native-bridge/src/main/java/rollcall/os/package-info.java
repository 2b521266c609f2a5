/** The kernel and libpcap behind plain Java types. It knows no protocol of rollcall's. */
@NullMarked
package rollcall.os;

import org.jspecify.annotations.NullMarked;
