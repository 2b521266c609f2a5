/**
 * Huang's overlay: servers that each have a zone form a tree of groups by their names, and a query
 * goes through it with no root server. Who is a gateway follows from who is up, so the tree is the
 * same in whatever order servers come and go.
 */
@NullMarked
package rollcall.serverless.overlay;

import org.jspecify.annotations.NullMarked;
