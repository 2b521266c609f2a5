package rollcall.control;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.base.Text;
import rollcall.base.Version;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.metrics.DaemonStatus;
import rollcall.net.IpAddress;
import rollcall.net.ReverseName;
import rollcall.records.NameRecords;
import rollcall.resolver.HostCounts;
import rollcall.resolver.HostView;

/** The JSON of the daemon's commands. */
public final class CommandJson {
  /** The record types whose {@code data} is written without its final dot, as names are. */
  public static final Set<String> ENDING_IN_A_NAME = Set.of("PTR", "CNAME", "SRV", "NS", "MX");

  private CommandJson() {}

  /** A list of hosts, by name and then by MAC. */
  public static JsonOutput hosts(String key, List<HostView> hosts) {
    List<HostView> sorted =
        hosts.stream()
            .sorted(
                Comparator.comparing(
                        HostView::name, Comparator.nullsLast(Comparator.<Name>naturalOrder()))
                    .thenComparing(HostView::id))
            .toList();
    return json -> {
      MacVendors vendors = new MacVendors(MacVendors.FOLDER, hosts.stream().map(HostView::mac));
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
  public static JsonOutput host(HostView host) {
    return json ->
        members(json, host, new MacVendors(MacVendors.FOLDER, Stream.of(host.mac())), true);
  }

  /** The daemon's health. */
  public static JsonOutput status(DaemonStatus health, HostCounts hosts) {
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
          .name("present")
          .value(hosts.present())
          .endObject();
      json.name("links").beginArray();
      for (DaemonStatus.Link link : health.links()) {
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
      counts(json.endArray().name("updates"), health.updates());
      json.name("backlog").value(health.backlog());
      counts(json.name("events"), health.events().byType());
      json.name("history_lost").value(health.events().lostToHistory());
      hook(json.name("hook"), health.hook());
      peers(json.name("agents"), "name", health.agents());
      peers(json.name("resolvers"), "address", health.resolvers());
      json.name("messages").beginObject();
      for (Map.Entry<String, Map<String, Long>> method : health.messages().entrySet()) {
        counts(json.name(method.getKey()), method.getValue());
      }
      json.endObject();
    };
  }

  private static void hook(JsonWriter json, Optional<DaemonStatus.Hook> hook) throws IOException {
    if (hook.isEmpty()) {
      json.nullValue();
      return;
    }
    Map<String, Long> counts = new LinkedHashMap<>(hook.get().results());
    counts.put("waiting", (long) hook.get().waiting());
    counts(json, counts);
  }

  private static void counts(JsonWriter json, Map<String, Long> counts) throws IOException {
    json.beginObject();
    for (Map.Entry<String, Long> count : counts.entrySet()) {
      json.name(count.getKey()).value(count.getValue());
    }
    json.endObject();
  }

  /** What a look-up found. */
  public static JsonOutput lookupResult(DnsQuestion question, LookupResult result, Duration took) {
    return json -> {
      json.name("name").value(question.name().toString(true));
      json.name("type").value(Type.string(question.type()));
      json.name("way").value(Text.spelling(result.method()));
      json.name("from").value(Objects.toString(result.from(), null));
      json.name("hops").value(result.hops());
      json.name("cached").value(result.cached());
      json.name("truncated").value(result.answer().truncated());
      json.name("milliseconds").value(Math.round(took.toNanos() / 1e5) / 10.0);
      records(json.name("records").beginArray(), result.answer().answers()).endArray();
      records(json.name("additional").beginArray(), result.answer().additional()).endArray();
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

  private static void peers(JsonWriter json, String key, List<DaemonStatus.Peer> peers)
      throws IOException {
    json.beginArray();
    for (DaemonStatus.Peer peer : peers) {
      json.beginObject()
          .name(key)
          .value(peer.name())
          .name("connected")
          .value(peer.connected())
          .endObject();
    }
    json.endArray();
  }

  /** Every AAAA, A and PTR, by name, and then further records. */
  public static JsonOutput records(List<NameRecords> entries, Duration ttl, List<Record> further) {
    return json -> {
      json.name("records").beginArray();
      List<NameRecords> sorted =
          entries.stream().sorted(Comparator.comparing(NameRecords::name)).toList();
      for (NameRecords entry : sorted) {
        for (IpAddress address : entry.addresses()) {
          record(json, entry.name(), ttl, address.isV4() ? "A" : "AAAA", address.toString());
        }
      }
      for (NameRecords entry : sorted) {
        for (IpAddress address : entry.pointers()) {
          record(json, ReverseName.of(address), ttl, "PTR", entry.name().toString(true));
        }
      }
      records(json, further).endArray();
    };
  }

  private static JsonWriter records(JsonWriter json, List<Record> records) throws IOException {
    for (Record record : records) {
      String type = Type.string(record.getType());
      String data =
          record instanceof AAAARecord
              ? IpAddress.of(record.rdataToWireCanonical()).toV6String()
              : record.rdataToString();
      record(
          json,
          record.getName(),
          Duration.ofSeconds(record.getTTL()),
          type,
          ENDING_IN_A_NAME.contains(type) ? data.replaceFirst("\\.$", "") : data);
    }
    return json;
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

  private static void members(JsonWriter json, HostView host, MacVendors vendors, boolean reasons)
      throws IOException {
    Name name = host.name();
    json.name("name").value(name == null ? null : name.getLabelString(0));
    json.name("fqdn").value(name == null ? null : name.toString(true));
    Name publicName = host.publicName();
    json.name("public_name").value(publicName == null ? null : publicName.toString(true));
    json.name("claimed").value(host.claimed());
    json.name("source").value(host.source() == null ? null : Text.spelling(host.source()));
    json.name("mac").value(host.mac().toString());
    json.name("vendor").value(vendors.of(host.mac()));
    json.name("model").value(host.model());
    json.name("state").value(host.online() ? "online" : "offline");
    json.name("present").value(host.present());
    json.name("first_seen").value(host.firstSeen().toString());
    json.name("last_seen").value(host.lastSeen().toString());
    if (reasons) {
      json.name("reason").value(host.reason());
    }
    for (boolean v4 : new boolean[] {false, true}) {
      addresses(
          json.name(v4 ? "ipv4_addresses" : "addresses"),
          host.addresses().stream().filter(view -> view.address().isV4() == v4).toList(),
          reasons);
    }
  }

  private static void addresses(
      JsonWriter json, List<HostView.AddressView> addresses, boolean reasons) throws IOException {
    json.beginArray();
    for (HostView.AddressView address : addresses) {
      json.beginObject()
          .name("address")
          .value(address.address().toString())
          .name("kind")
          .value(Text.spelling(address.kind()));
      json.name("own").value(address.own());
      json.name("published")
          .value(address.name() != null)
          .name("link")
          .value(address.linkId().link())
          .name("agent")
          .value(address.linkId().agent());
      if (reasons) {
        json.name("reason").value(address.reason());
      }
      json.endObject();
    }
    json.endArray();
  }
}
