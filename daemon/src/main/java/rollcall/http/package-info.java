/** The HTTP server under the metrics and the page, with its limits. */
@NullMarked
package rollcall.http;

import org.jspecify.annotations.NullMarked;
