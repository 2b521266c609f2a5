/**
 * Keeps the Resolver's table and the Publisher's journal in SQLite. Writes trail the in-memory
 * table and come ahead of DNS.
 */
@NullMarked
package rollcall.store;

import org.jspecify.annotations.NullMarked;
