/** Wires the cores to the kernel, the disk and the network, and starts and stops them. */
@NullMarked
package rollcall.service;

import org.jspecify.annotations.NullMarked;
