package rollcall.control;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.metrics.Health;
import rollcall.net.Address;
import rollcall.net.ReverseName;
import rollcall.net.Text;
import rollcall.net.Version;
import rollcall.resolver.Census;
import rollcall.resolver.HostView;
import rollcall.zone.Entry;

/** The JSON of the daemon's commands. */
public final class Documents {
  private Documents() {}

  /** A list of hosts, by name and then by MAC. */
  public static Document hosts(String key, List<HostView> hosts) {
    List<HostView> sorted =
        hosts.stream()
            .sorted(
                Comparator.comparing(
                        HostView::name, Comparator.nullsLast(Comparator.<Name>naturalOrder()))
                    .thenComparing(HostView::mac))
            .toList();
    return json -> {
      Vendors vendors = new Vendors(Vendors.FOLDER, hosts.stream().map(HostView::mac));
      json.name(key).beginArray();
      for (HostView host : sorted) {
        json.beginObject();
        members(json, host, vendors, false);
        json.endObject();
      }
      json.endArray();
    };
  }

  /** One host, with reasons. */
  public static Document host(HostView host) {
    return json -> members(json, host, new Vendors(Vendors.FOLDER, Stream.of(host.mac())), true);
  }

  /** The daemon's health. */
  public static Document status(Health health, Census hosts) {
    return json -> {
      json.name("version")
          .value(Version.get())
          .name("uptime_seconds")
          .value(health.uptimeMillis() / 1000)
          .name("healthy")
          .value(health.problems().isEmpty());
      strings(json.name("problems"), health.problems());
      json.name("hosts")
          .beginObject()
          .name("online")
          .value(hosts.count(true))
          .name("offline")
          .value(hosts.count(false))
          .endObject();
      json.name("links").beginArray();
      for (Health.Link link : health.links()) {
        json.beginObject()
            .name("name")
            .value(link.name())
            .name("state")
            .value(link.up() ? "up" : "down")
            .name("frames")
            .value(link.frames());
        json.name("malformed")
            .value(link.malformed())
            .name("kernel_drops")
            .value(link.dropped())
            .name("probes")
            .value(link.probes())
            .endObject();
      }
      json.endArray().name("updates").beginObject();
      for (Map.Entry<String, Long> result : health.updates().entrySet()) {
        json.name(result.getKey()).value(result.getValue());
      }
      json.endObject().name("backlog").value(health.backlog());
      peers(json.name("agents"), "name", health.agents());
      peers(json.name("resolvers"), "address", health.resolvers());
    };
  }

  /** Writes a list of strings. */
  public static void strings(JsonWriter json, List<String> strings) throws IOException {
    json.beginArray();
    for (String string : strings) {
      json.value(string);
    }
    json.endArray();
  }

  private static void peers(JsonWriter json, String key, List<Health.Peer> peers)
      throws IOException {
    json.beginArray();
    for (Health.Peer peer : peers) {
      json.beginObject()
          .name(key)
          .value(peer.name())
          .name("connected")
          .value(peer.connected())
          .endObject();
    }
    json.endArray();
  }

  /** Every AAAA and PTR, by name. */
  public static Document records(List<Entry> entries, Duration ttl) {
    return json -> {
      json.name("records").beginArray();
      List<Entry> sorted = entries.stream().sorted(Comparator.comparing(Entry::name)).toList();
      for (Entry entry : sorted) {
        for (Address address : entry.addresses()) {
          record(json, entry.name(), ttl, "AAAA", address.toString());
        }
      }
      for (Entry entry : sorted) {
        for (Address address : entry.pointers()) {
          record(json, ReverseName.of(address), ttl, "PTR", entry.name().toString(true));
        }
      }
      json.endArray();
    };
  }

  private static void record(JsonWriter json, Name name, Duration ttl, String type, String data)
      throws IOException {
    json.beginObject()
        .name("name")
        .value(name.toString(true))
        .name("ttl")
        .value(ttl.toSeconds())
        .name("type")
        .value(type)
        .name("data")
        .value(data)
        .endObject();
  }

  private static void members(JsonWriter json, HostView host, Vendors vendors, boolean reasons)
      throws IOException {
    Name name = host.name();
    json.name("name").value(name == null ? null : name.getLabelString(0));
    json.name("fqdn").value(name == null ? null : name.toString(true));
    json.name("claimed").value(host.claimed());
    json.name("source").value(host.source() == null ? null : Text.spelling(host.source()));
    json.name("mac").value(host.mac().toString());
    json.name("vendor").value(vendors.of(host.mac()));
    json.name("state").value(host.online() ? "online" : "offline");
    json.name("first_seen").value(host.firstSeen().toString());
    json.name("last_seen").value(host.lastSeen().toString());
    if (reasons) {
      json.name("reason").value(host.reason());
    }
    json.name("addresses").beginArray();
    for (HostView.AddressView address : host.addresses()) {
      json.beginObject()
          .name("address")
          .value(address.address().toString())
          .name("kind")
          .value(Text.spelling(address.kind()));
      json.name("published")
          .value(address.name() != null)
          .name("link")
          .value(address.place().link())
          .name("agent")
          .value(address.place().agent());
      if (reasons) {
        json.name("reason").value(address.reason());
      }
      json.endObject();
    }
    json.endArray();
  }
}
