/**
 * Throwaway networks of real Linux hosts and servers, for the demo and the tests. They live in
 * namespaces with no route out, and end with the process that made them.
 */
@NullMarked
package rollcall.lab;

import org.jspecify.annotations.NullMarked;
