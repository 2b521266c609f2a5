package rollcall.control;

import java.util.List;
import org.xbill.DNS.Name;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.resolver.HostView;
import rollcall.resolver.Pin;
import rollcall.resolver.PinQueries;

/** The JSON of {@code pin} and {@code pins}. */
final class PinJson {
  private PinJson() {}

  /** A new pin, and the hosts that lost the name to it, as they are now. */
  static JsonOutput pinned(Mac mac, HostLabel name, boolean keep, List<HostView> displaced) {
    return json -> {
      json.name("mac").value(mac.toString());
      json.name("name").value(name.text());
      json.name("keep").value(keep);
      json.name("displaced").beginArray();
      for (HostView host : displaced) {
        Name now = host.name();
        json.beginObject().name("mac").value(host.mac().toString());
        json.name("fqdn").value(now == null ? null : now.toString(true)).endObject();
      }
      json.endArray();
    };
  }

  static JsonOutput list(List<PinQueries.PinView> pins) {
    return json -> {
      json.name("pins").beginArray();
      for (PinQueries.PinView view : pins) {
        Pin pin = view.pin();
        json.beginObject().name("name").value(pin.name().text());
        CommandJson.strings(json.name("macs"), pin.macs().stream().map(Mac::toString).toList());
        CommandJson.strings(
            json.name("addresses"), pin.addresses().stream().map(IpAddress::toString).toList());
        json.name("keep").value(pin.keep());
        Name publicName = pin.publicName();
        json.name("public_name").value(publicName == null ? null : publicName.toString(true));
        json.name("from").value(view.configured() ? "configuration" : "command");
        json.name("state")
            .value(
                view.hosts().isEmpty()
                    ? "absent"
                    : view.hosts().stream().anyMatch(HostView::online) ? "online" : "offline");
        json.endObject();
      }
      json.endArray();
    };
  }
}
