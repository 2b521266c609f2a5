package rollcall.serverless.overlay;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;

/**
 * What is known of a member.
 *
 * @param rank the lower, the sooner it is a gateway
 * @param downSince {@link Timeline#NEVER} while it is thought to be up
 */
record OverlayMember(
    IpAddress address,
    GatewayPreference preference,
    long rank,
    List<ZoneLayer> positions,
    long downSince) {
  static OverlayMember up(
      IpAddress address, GatewayPreference preference, List<ZoneLayer> positions) {
    return new OverlayMember(
        address, preference, preference.rankOf(address), positions, Timeline.NEVER);
  }

  boolean isUp() {
    return downSince == Timeline.NEVER;
  }

  OverlayMember withPositions(List<ZoneLayer> others) {
    return new OverlayMember(address, preference, rank, others, downSince);
  }

  OverlayMember withDownSince(long down) {
    return new OverlayMember(address, preference, rank, positions, down);
  }

  /** The most labels that one of its zones shares with a name. */
  int sharedLabels(RootFirstName name) {
    int most = 0;
    for (ZoneLayer position : positions) {
      most = Math.max(most, position.zone().sharedLabels(name));
    }
    return most;
  }

  /** The deepest of its zones that a name is in. */
  Optional<ZoneLayer> covering(RootFirstName name) {
    return positions.stream()
        .filter(position -> position.zone().covers(name))
        .max(Comparator.comparingInt(position -> position.zone().depth()));
  }

  @Override
  public String toString() {
    return address + " (" + positions.get(0).zone() + ")";
  }
}
