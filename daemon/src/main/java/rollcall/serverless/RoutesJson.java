package rollcall.serverless;

import java.util.List;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;
import rollcall.control.CommandJson;
import rollcall.control.JsonOutput;
import rollcall.net.IpAddress;
import rollcall.serverless.aodv.AodvRouteView;
import rollcall.serverless.overlay.OverlayRouteView;

/** The JSON of {@code rollcall routes}. */
public final class RoutesJson {
  private RoutesJson() {}

  /** Both tables; that of a system that is off is empty. */
  public static JsonOutput of(List<AodvRouteView> aodv, List<OverlayRouteView> overlay) {
    return json -> {
      json.name("aodv").beginArray();
      for (AodvRouteView route : aodv) {
        json.beginObject();
        json.name("destination").value(route.destination().toString());
        json.name("next_hop").value(route.nextHop().address().toString());
        json.name("interface").value(route.nextHop().link());
        json.name("hops").value(route.hops());
        json.name("sequence")
            .value(route.sequence() == 0 ? null : Integer.toUnsignedLong(route.sequence()));
        json.name("state").value(route.valid() ? "valid" : "invalid");
        json.name("expires_seconds").value(route.expiresIn() / 1000);
        CommandJson.strings(
            json.name("precursors"), route.precursors().stream().map(IpAddress::toString).toList());
        json.endObject();
      }
      json.endArray().name("overlay").beginArray();
      for (OverlayRouteView entry : overlay) {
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
