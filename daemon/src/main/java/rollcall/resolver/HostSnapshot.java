package rollcall.resolver;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.report.AddressKind;
import rollcall.report.ConfirmedAddress;

/**
 * What events have said of a host: its name, whether it is present, and its addresses. The table
 * keeps one for each host, so the usual host, on one link, takes no further object.
 *
 * @param name its main label, which is in {@code zone}; both are null if it has no name
 * @param link the one on which it is present, or else the one on which it last was
 * @param onLink what its Agent has confirmed there, or last had
 * @param elsewhere its addresses on other links
 */
public record HostSnapshot(
    HostId id,
    @Nullable HostLabel name,
    @Nullable Name zone,
    Presence presence,
    LinkId link,
    List<ConfirmedAddress> onLink,
    List<Address> elsewhere) {
  /** Whether a host is there. */
  public enum Presence {
    PRESENT,
    /** It has stopped answering, and still has its addresses. */
    ABSENT,
    OFFLINE
  }

  /** An address that the host itself has on a link. */
  public record Address(IpAddress address, AddressKind kind, LinkId link) {
    boolean isIn(List<Address> others) {
      return Lists.any(others, other -> other.address.equals(address) && other.link.equals(link));
    }
  }

  /** The host must have been on some link. */
  static HostSnapshot of(Host host) {
    NameAssignment named = HostView.mainAssignment(host).orElse(null);
    HostOnLink main = mainLink(host);
    List<Address> elsewhere = new ArrayList<>();
    for (HostOnLink other : host.presences()) {
      if (!other.equals(main) && !other.isGone()) {
        elsewhere.addAll(own(other.addresses(), other.linkId));
      }
    }
    return new HostSnapshot(
        host.id,
        named == null ? null : named.label(),
        named == null ? null : named.zone,
        host.isPresent() ? Presence.PRESENT : main.isGone() ? Presence.OFFLINE : Presence.ABSENT,
        main.linkId,
        main.addresses(),
        List.copyOf(elsewhere));
  }

  private static HostOnLink mainLink(Host host) {
    for (HostOnLink each : host.presences()) {
      if (!each.isGone() && !each.isAbsent()) {
        return each;
      }
    }
    return host.presences().get(0);
  }

  /** Whether it is present on any link. */
  public boolean isPresent() {
    return presence == Presence.PRESENT;
  }

  /** Its addresses; none once it is offline. */
  public List<Address> addresses() {
    if (presence == Presence.OFFLINE) {
      return List.of();
    }
    List<Address> all = own(onLink, link);
    all.addAll(elsewhere);
    return all;
  }

  private static List<Address> own(List<ConfirmedAddress> confirmed, LinkId link) {
    List<Address> own = new ArrayList<>();
    for (ConfirmedAddress each : confirmed) {
      if (each.evidence().isOwn()) {
        own.add(new Address(each.address(), each.evidence().kind(), link));
      }
    }
    return own;
  }

  boolean hasNameOf(HostSnapshot other) {
    return Objects.equals(name, other.name) && Objects.equals(zone, other.zone);
  }

  HostSnapshot withName(@Nullable HostLabel otherName, @Nullable Name otherZone) {
    return new HostSnapshot(id, otherName, otherZone, presence, link, onLink, elsewhere);
  }

  HostSnapshot with(Presence other) {
    return new HostSnapshot(id, name, zone, other, link, onLink, elsewhere);
  }
}
