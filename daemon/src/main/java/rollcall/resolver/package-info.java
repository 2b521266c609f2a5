/**
 * Decides each host's name and which records should exist, from what Agents report. Names go first
 * come, first served, and outlast their hosts by a hold.
 */
@NullMarked
package rollcall.resolver;

import org.jspecify.annotations.NullMarked;
