package rollcall.control;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import org.xbill.DNS.Name;
import rollcall.net.Address;
import rollcall.net.ReverseName;
import rollcall.net.Text;
import rollcall.resolver.HostView;
import rollcall.zone.Entry;

/** The JSON of the commands that show hosts and records. */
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
      json.name(key).beginArray();
      for (HostView host : sorted) {
        json.beginObject();
        members(json, host, false);
        json.endObject();
      }
      json.endArray();
    };
  }

  /** One host, with reasons. */
  public static Document host(HostView host) {
    return json -> members(json, host, true);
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

  private static void members(JsonWriter json, HostView host, boolean reasons) throws IOException {
    Name name = host.name();
    json.name("name").value(name == null ? null : name.getLabelString(0));
    json.name("fqdn").value(name == null ? null : name.toString(true));
    json.name("claimed").value(host.claimed());
    json.name("source").value(host.source() == null ? null : Text.spelling(host.source()));
    json.name("mac").value(host.mac().toString());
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
