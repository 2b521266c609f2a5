package rollcall.agent;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import rollcall.net.DhcpClient;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.Voice;

/**
 * What is known of hosts' names before they have an address, mostly from DHCP on any link. Where
 * the wire and the lease files differ, the later news wins.
 */
final class Notebook {
  /** Past this many, the overheard client that has been quiet longest is forgotten. */
  private static final int OVERHEARD_LIMIT = 65_536;

  /** What is known of one client. */
  record Page(Map<Voice, String> claims, DhcpClient client) {
    static final Page BLANK = new Page(Map.of(), DhcpClient.UNKNOWN);

    static Page of(Voice voice, String name, @Nullable DhcpIdentity identity) {
      return new Page(
          voice.add(Map.of(), name),
          voice == Voice.DHCP4 ? new DhcpClient(identity, null) : new DhcpClient(null, identity));
    }

    static Page of(Lease lease) {
      return of(
          lease.address() == null ? Voice.DHCP4 : Voice.DHCP6, lease.name(), lease.identity());
    }

    Page with(Page news) {
      Map<Voice, String> merged = claims;
      for (Map.Entry<Voice, String> claim : news.claims.entrySet()) {
        merged = claim.getKey().add(merged, claim.getValue());
      }
      return new Page(merged, client.with(news.client));
    }
  }

  private final Map<Mac, Page> overheard = new LinkedHashMap<>();
  private Map<Mac, Page> leased = Map.of();
  private Map<IpAddress, Lease> leasedAddresses = Map.of();

  Page about(Mac mac) {
    Page lease = leased.getOrDefault(mac, Page.BLANK);
    Page heard = overheard.get(mac);
    return heard == null ? lease : lease.with(heard);
  }

  @Nullable Lease leaseOf(IpAddress address) {
    return leasedAddresses.get(address);
  }

  Set<IpAddress> leasedAddresses() {
    return leasedAddresses.keySet();
  }

  void overhear(Mac mac, Page news) {
    Page before = overheard.remove(mac);
    overheard.put(mac, before == null ? news : before.with(news));
    if (overheard.size() > OVERHEARD_LIMIT) {
      overheard.remove(overheard.keySet().iterator().next());
    }
  }

  void forget(Mac mac) {
    overheard.remove(mac);
  }

  /** Takes the present content of all lease files, and passes on what is new in it. */
  void replace(
      List<Lease> leases,
      BiConsumer<Mac, Page> clientNews,
      BiConsumer<IpAddress, Lease> addressNews) {
    Map<Mac, Page> clientsBefore = leased;
    Map<IpAddress, Lease> addressesBefore = leasedAddresses;
    leased = new LinkedHashMap<>();
    leasedAddresses = new LinkedHashMap<>();
    for (Lease lease : leases) {
      if (lease.address() != null) {
        leasedAddresses.put(lease.address(), lease);
      } else if (lease.mac() != null) {
        leased.merge(lease.mac(), Page.of(lease), Page::with);
      }
    }
    leased.forEach(
        (mac, page) -> {
          if (!page.equals(clientsBefore.get(mac))) {
            overheard.computeIfPresent(mac, (same, heard) -> heard.with(page));
            clientNews.accept(mac, page);
          }
        });
    leasedAddresses.forEach(
        (address, lease) -> {
          if (!lease.equals(addressesBefore.get(address))) {
            addressNews.accept(address, lease);
          }
        });
  }
}
