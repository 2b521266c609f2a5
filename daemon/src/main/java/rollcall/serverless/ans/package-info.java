/**
 * Names by multicast, with no server: Jeong, Park, Kim and Park's Ad-hoc Name Service. Each node
 * answers for its own names, defends them, and asks for others'.
 */
@NullMarked
package rollcall.serverless.ans;

import org.jspecify.annotations.NullMarked;
