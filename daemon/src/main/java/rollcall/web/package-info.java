/** The read-only page: static files, and the JSON of four commands. */
@NullMarked
package rollcall.web;

import org.jspecify.annotations.NullMarked;
