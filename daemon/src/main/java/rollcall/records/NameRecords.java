package rollcall.records;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;

/**
 * What one name should hold. With no addresses, the name is only being kept for its owner.
 *
 * @param owners never empty; more than one where cards share a pin or a machine
 * @param addresses those that get an AAAA or an A
 * @param pointers those that get a PTR
 * @param leased the IPv4 addresses that a DHCP server gave, and may write an A for itself
 * @param claimed the host's name in the letter case in which a DHCP server would get it
 * @param wanted the label that the host would have in place of this numbered one
 * @param linkLocalPointers those that get a PTR from the listener alone, as it means nothing off
 *     their link
 * @param isPublic whether it is a pin's public name, which has AAAA records alone and never a
 *     number
 */
public record NameRecords(
    Name name,
    List<Mac> owners,
    NameSource source,
    List<IpAddress> addresses,
    List<IpAddress> pointers,
    DhcpIdentities dhcp,
    List<IpAddress> leased,
    @Nullable String claimed,
    @Nullable HostLabel wanted,
    List<IpAddress> linkLocalPointers,
    boolean isPublic) {
  /** A name on the LAN. */
  public NameRecords(
      Name name,
      List<Mac> owners,
      NameSource source,
      List<IpAddress> addresses,
      List<IpAddress> pointers,
      DhcpIdentities dhcp,
      List<IpAddress> leased,
      @Nullable String claimed,
      @Nullable HostLabel wanted,
      List<IpAddress> linkLocalPointers) {
    this(
        name,
        owners,
        source,
        addresses,
        pointers,
        dhcp,
        leased,
        claimed,
        wanted,
        linkLocalPointers,
        false);
  }

  /** One with no leased IPv4 address and no other name. */
  public NameRecords(
      Name name,
      List<Mac> owners,
      NameSource source,
      List<IpAddress> addresses,
      List<IpAddress> pointers,
      DhcpIdentities dhcp) {
    this(name, owners, source, addresses, pointers, dhcp, List.of(), null, null, List.of());
  }

  /** A pin's public name. */
  public static NameRecords ofPublicName(Name name, List<Mac> owners, List<IpAddress> addresses) {
    return new NameRecords(
        name,
        owners,
        NameSource.PINNED,
        addresses,
        List.of(),
        DhcpIdentities.UNKNOWN,
        List.of(),
        null,
        null,
        List.of(),
        true);
  }

  /** This, with other A and AAAA records. */
  public NameRecords withAddresses(List<IpAddress> others) {
    return new NameRecords(
        name, owners, source, others, pointers, dhcp, leased, claimed, wanted, List.of(), isPublic);
  }

  /** This, under another name. */
  public NameRecords withName(Name other) {
    return new NameRecords(
        other, owners, source, addresses, pointers, dhcp, leased, claimed, null, List.of());
  }

  /** Whether the admin chose the name. */
  public boolean pinned() {
    return source == NameSource.PINNED;
  }

  /** Whether it asks for no record at all. */
  public boolean isEmpty() {
    return addresses.isEmpty() && pointers.isEmpty();
  }
}
