/** The Resolver's records as a file in the form of /etc/hosts, for servers that take no updates. */
@NullMarked
package rollcall.hostsfile;

import org.jspecify.annotations.NullMarked;
