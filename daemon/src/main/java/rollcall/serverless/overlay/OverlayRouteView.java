package rollcall.serverless.overlay;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;

/**
 * A row of the route table, as commands show it. Times are in milliseconds.
 *
 * @param layer the server's uppermost, the draft's GUL
 * @param ttl null for this server's own, and for a tree entry that is down
 * @param unreachable for how long; null if it is thought to be up
 */
public record OverlayRouteView(
    Name zone,
    IpAddress address,
    Type type,
    int layer,
    @Nullable Long ttl,
    @Nullable Long unreachable) {
  /** Why it is in the table. */
  public enum Type {
    SELF,
    TREE,
    CACHED
  }

  static Stream<OverlayRouteView> of(
      OverlayMember server, Type type, @Nullable Long ttl, long now) {
    return server.positions().stream()
        .map(
            position ->
                new OverlayRouteView(
                    position.zone().toName(),
                    server.address(),
                    type,
                    position.layer(),
                    ttl,
                    server.isUp() ? null : now - server.downSince()));
  }
}
