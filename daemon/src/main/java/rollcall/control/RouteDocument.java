package rollcall.control;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.util.List;
import rollcall.aodv.RouteView;
import rollcall.net.Ip;

/** The JSON of {@code rollcall routes}. */
public final class RouteDocument {
  private RouteDocument() {}

  /** Both tables; that of a way that is off is empty. */
  public static Document of(List<RouteView> mesh) {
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
        addresses(json.name("precursors"), route.precursors());
        json.endObject();
      }
      json.endArray();
    };
  }

  private static void addresses(JsonWriter json, List<Ip> addresses) throws IOException {
    Documents.strings(json, addresses.stream().map(Ip::toString).toList());
  }
}
