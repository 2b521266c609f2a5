/**
 * Carries reports, commands and the table between Agents and Resolvers on different machines. It is
 * lines of JSON over TLS 1.3, and docs/protocol.md describes it.
 */
@NullMarked
package rollcall.channel;

import org.jspecify.annotations.NullMarked;
