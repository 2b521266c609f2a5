package rollcall.wire;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Text;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;

/** What a frame says, reduced to the fields that rollcall uses. */
public sealed interface Payload {
  /**
   * Traffic that tells only who sent it.
   *
   * @param opensExchange whether the sender chose its source address, as it does for a TCP SYN, and
   *     did not just answer from the one that was called
   */
  record Traffic(boolean opensExchange) implements Payload {}

  /** A neighbour solicitation; from the unspecified address it is DAD. */
  record NeighbourSolicitation(IpAddress target) implements Payload {}

  /** A neighbour advertisement, with the MAC of its target link-layer address option. */
  record NeighbourAdvertisement(
      IpAddress target, boolean solicited, boolean router, boolean override, @Nullable Mac mac)
      implements Payload {}

  /**
   * A reply to one of rollcall's echoes.
   *
   * @param group for {@link EchoPurpose#MACHINE}, the one that was asked
   */
  record EchoReply(EchoPurpose purpose, int nonce, IpAddress group) implements Payload {}

  /** The sender would have forwarded rollcall's echo for this address, and so does not hold it. */
  record TimeExceeded(IpAddress target) implements Payload {}

  /** A router advertisement or an MLD query. */
  record RouterMessage() implements Payload {}

  /**
   * The solicited-node groups in an MLD report.
   *
   * @param current whether it may answer a query
   * @param joined whether it may announce groups that are new
   */
  record ListenerReport(List<IpAddress> groups, boolean current, boolean joined)
      implements Payload {}

  /** A successful Node Information reply to a name query; the name may be empty. */
  record NodeName(long nonce, String name) implements Payload {}

  /** A successful Node Information reply to an address query. */
  record NodeAddresses(long nonce, List<IpAddress> addresses) implements Payload {}

  /**
   * An ARP message whose sender is the frame's own. A request from 0.0.0.0 is a probe (RFC 5227).
   */
  record Arp(boolean reply) implements Payload {}

  /** What a DHCPv4 client's message says of an address. */
  enum LeaseStep {
    NONE,
    RENEW,
    RELEASE,
    DECLINE
  }

  /**
   * A DHCPv4 client's message, straight from it or through a relay.
   *
   * @param name may be empty
   * @param address the one that the step is about; unspecified if the client has left it out
   */
  record Dhcp4Request(
      Mac client,
      boolean relayed,
      String name,
      DhcpIdentity identity,
      long transaction,
      LeaseStep step,
      IpAddress address)
      implements Payload {}

  /** A DHCPv4 server's grant of an address. */
  record Dhcp4Ack(Mac client, long transaction, IpAddress address, long seconds)
      implements Payload {}

  /** A DHCPv6 client's own message, with the addresses that it says it has leased. */
  record Dhcp6Request(String name, @Nullable DhcpIdentity identity, List<IpAddress> leased)
      implements Payload {}

  /** A DHCPv6 server's reply, with the non-temporary addresses that it grants. */
  record Dhcp6Reply(List<IpAddress> leased) implements Payload {}

  /** A host registering an address or, with a lifetime of zero, giving it up (RFC 9686). */
  record Registration(IpAddress address, boolean valid, String name) implements Payload {}

  /**
   * What an mDNS, LLMNR or NetBIOS message asserts, without the questions and hearsay in it.
   *
   * @param tentative whether it is an mDNS probe, for a name that the sender may yet lose
   * @param unrouted whether its TTL is one that hosts start with, so that no router seems to have
   *     passed it on
   */
  record NameBindings(
      NameSource protocol,
      List<Binding> bindings,
      boolean tentative,
      List<Service> services,
      boolean unrouted)
      implements Payload {}

  /**
   * A DNS-SD instance (RFC 6763).
   *
   * @param target that of its SRV record; null if the message has none
   * @param attributes the few keys of its TXT record that tell of the device
   */
  record Service(Name instance, @Nullable Name target, Map<String, String> attributes) {}

  /**
   * One record that ties a name to an address.
   *
   * @param address null for the target of an SRV record
   * @param ofSender whether it is about the address that the message came from
   * @param reverse whether it is a PTR, which gives the one true name where aliases are many
   */
  record Binding(Name name, @Nullable IpAddress address, boolean ofSender, boolean reverse) {
    /** The name as the host spelt it, without DNS escapes. */
    public String text() {
      StringJoiner text = new StringJoiner(".");
      for (int i = 0; i < name.labels() - 1; i++) {
        byte[] label = name.getLabel(i);
        text.add(Text.decode(Arrays.copyOfRange(label, 1, label.length)));
      }
      return text.toString();
    }
  }
}
