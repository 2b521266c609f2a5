package rollcall.records;

import java.util.List;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.net.MacDigest;
import rollcall.net.NameSource;

/**
 * A name in DNS with a marker that its Resolver does not remember, and the addresses so marked.
 *
 * @param otherCards those of the owner's machine
 * @param pinSuperseded whether the admin has since pinned, unpinned or forgotten the host, so that
 *     a pin in the marker is out of date
 * @param isPublic whether it is a public name, which says nothing of the host's name on the LAN
 */
public record MarkedName(
    Name name,
    MacDigest owner,
    NameSource source,
    List<IpAddress> addresses,
    List<MacDigest> otherCards,
    boolean pinSuperseded,
    boolean isPublic) {
  /** One as the zone has it. */
  public MarkedName(
      Name name,
      MacDigest owner,
      NameSource source,
      List<IpAddress> addresses,
      List<MacDigest> otherCards,
      boolean isPublic) {
    this(name, owner, source, addresses, otherCards, false, isPublic);
  }

  /** This, for a host that the admin has since decided about. */
  public MarkedName afterAdminChange() {
    return new MarkedName(name, owner, source, addresses, otherCards, true, isPublic);
  }

  /** This, for one of the other cards. */
  public MarkedName withoutAddresses() {
    return new MarkedName(name, owner, source, List.of(), otherCards, pinSuperseded, isPublic);
  }

  /** Whether the host has a pin to this name. */
  public boolean provesPin() {
    return source == NameSource.PINNED && !pinSuperseded && !isPublic;
  }

  /** Whether the host was given this name or claimed it. */
  public boolean provesName() {
    return source == NameSource.PINNED ? provesPin() : source != NameSource.GENERATED;
  }
}
