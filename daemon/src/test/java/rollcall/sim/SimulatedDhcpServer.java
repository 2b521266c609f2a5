package rollcall.sim;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import rollcall.base.Sha256;
import rollcall.net.DhcpIdentity;

/** A DHCP server's updates to home.arpa, as in RFC 4703, with a guard of one style. */
final class SimulatedDhcpServer {
  private final SimulatedDnsServer dns;
  private final String style;

  SimulatedDhcpServer(SimulatedDnsServer dns, String style) {
    this.dns = dns;
    this.style = style;
  }

  /** The guard for a host, as type and data. */
  String guard(ReportedHost host) {
    DhcpIdentity identity = style.equals("dhcid-mac") ? DhcpIdentity.of(host.mac) : host.identity;
    if (style.equals("txt")) {
      return "TXT "
          + (identity.type() == 0 ? "00" : "31")
          + HexFormat.of().formatHex(md5(identity.octets()));
    }
    String label = style.equals("dhcid-as-sent") ? host.name : host.name.toLowerCase(Locale.ROOT);
    return "DHCID "
        + Base64.getEncoder()
            .encodeToString(
                TestPackets.bytes(
                    "000" + identity.type() + " 01",
                    Sha256.of(identity.octets(), TestPackets.labels(label + ".home.arpa"))));
  }

  private static byte[] md5(byte[] data) {
    try {
      return MessageDigest.getInstance("MD5").digest(data);
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }

  /** Writes the A and PTR, unless the name is in use without the host's guard. Says which. */
  boolean lease(ReportedHost host, String address) {
    String name = host.name.toLowerCase(Locale.ROOT) + ".home.arpa";
    List<String> present = dns.at(name);
    if (!present.isEmpty() && !present.contains(guard(host))) {
      return false;
    }
    dns.erase(
        record ->
            SimulatedDnsServer.show(record).matches("(" + name + " A|" + address + " PTR) .*"));
    Stream.of(name + " A " + address, name + " " + guard(host), address + " PTR " + name)
        .map(SimulatedDnsServer::parse)
        .forEach(dns::put);
    return true;
  }

  /** Deletes the A and PTR, and the guard too if no AAAA is left. */
  void release(ReportedHost host, String address) {
    String name = host.name.toLowerCase(Locale.ROOT) + ".home.arpa";
    dns.erase(
        record ->
            SimulatedDnsServer.show(record).matches("(" + name + " A|" + address + " PTR) .*"));
    if (dns.at(name).equals(List.of(guard(host)))) {
      dns.erase(record -> SimulatedDnsServer.show(record).startsWith(name + " "));
    }
  }
}
