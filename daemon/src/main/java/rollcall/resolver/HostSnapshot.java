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
 * What events have said of a host: its name, whether it is present, and its addresses.
 *
 * @param name its main label, which is in {@code zone}; both are null if it has no name
 * @param links never empty
 */
public record HostSnapshot(
    HostId id, @Nullable HostLabel name, @Nullable Name zone, List<SavedHost.SavedPresence> links) {
  /** An address that the host itself has on a link. */
  public record Address(IpAddress address, AddressKind kind, LinkId link) {
    boolean isIn(List<Address> others) {
      for (Address other : others) {
        if (other.address.equals(address) && other.link.equals(link)) {
          return true;
        }
      }
      return false;
    }
  }

  static HostSnapshot of(Host host) {
    NameAssignment main = HostView.mainAssignment(host).orElse(null);
    return new HostSnapshot(
        host.id,
        main == null ? null : main.label(),
        main == null ? null : main.zone,
        SavedHost.presencesOf(host));
  }

  /** Whether it is present on any link. */
  public boolean isPresent() {
    return mainPresence().isPresent();
  }

  /** The link on which it is present, or else the one on which it last was. */
  public LinkId link() {
    return mainPresence().linkId();
  }

  private SavedHost.SavedPresence mainPresence() {
    for (SavedHost.SavedPresence presence : links) {
      if (presence.isPresent()) {
        return presence;
      }
    }
    return links.get(0);
  }

  /** Its addresses; none once it is offline. */
  public List<Address> addresses() {
    List<Address> own = new ArrayList<>();
    for (SavedHost.SavedPresence presence : links) {
      for (ConfirmedAddress confirmed : presence.addresses()) {
        if (!presence.gone() && confirmed.evidence().isOwn()) {
          own.add(new Address(confirmed.address(), confirmed.evidence().kind(), presence.linkId()));
        }
      }
    }
    return own;
  }

  boolean hasNameOf(HostSnapshot other) {
    return Objects.equals(name, other.name) && Objects.equals(zone, other.zone);
  }

  HostSnapshot withName(@Nullable HostLabel otherName, @Nullable Name otherZone) {
    return new HostSnapshot(id, otherName, otherZone, links);
  }

  /** The same host, present on its links or else gone from them. */
  HostSnapshot withPresence(boolean present) {
    List<SavedHost.SavedPresence> changed = List.of();
    for (SavedHost.SavedPresence link : links) {
      changed =
          Lists.with(
              changed,
              new SavedHost.SavedPresence(link.linkId(), link.addresses(), 0, !present, false));
    }
    return new HostSnapshot(id, name, zone, changed);
  }
}
