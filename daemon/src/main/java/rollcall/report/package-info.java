/**
 * What Agents tell Resolvers, and the few commands that go back. Reports carry whole states, so the
 * latest one about a host makes all earlier ones needless.
 */
@NullMarked
package rollcall.report;

import org.jspecify.annotations.NullMarked;
