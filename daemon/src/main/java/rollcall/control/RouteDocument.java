package rollcall.control;

import java.util.List;
import org.jspecify.annotations.Nullable;
import rollcall.aodv.RouteView;
import rollcall.net.IpAddress;
import rollcall.net.Text;
import rollcall.overlay.EntryView;

/** The JSON of {@code rollcall routes}. */
public final class RouteDocument {
  private RouteDocument() {}

  /** Both tables; that of a way that is off is empty. */
  public static Document of(List<RouteView> mesh, List<EntryView> overlay) {
    return json -> {
      json.name("aodv").beginArray();
      for (RouteView route : mesh) {
        json.beginObject();
        json.name("destination").value(route.destination().toString());
        json.name("next_hop").value(route.next().address().toString());
        json.name("interface").value(route.next().link());
        json.name("hops").value(route.hops());
        json.name("sequence")
            .value(route.sequence() == 0 ? null : Integer.toUnsignedLong(route.sequence()));
        json.name("state").value(route.valid() ? "valid" : "invalid");
        json.name("expires_seconds").value(route.expiresIn() / 1000);
        Documents.strings(
            json.name("precursors"), route.precursors().stream().map(IpAddress::toString).toList());
        json.endObject();
      }
      json.endArray().name("overlay").beginArray();
      for (EntryView entry : overlay) {
        json.beginObject();
        json.name("zone").value(entry.zone().toString(true));
        json.name("address").value(entry.address().toString());
        json.name("type").value(Text.spelling(entry.type()));
        json.name("layer").value(entry.layer());
        json.name("ttl_seconds").value(seconds(entry.ttl()));
        json.name("unreachable_seconds").value(seconds(entry.unreachable()));
        json.endObject();
      }
      json.endArray();
    };
  }

  private static @Nullable Long seconds(@Nullable Long millis) {
    return millis == null ? null : millis / 1000;
  }
}
