package rollcall.service;

import java.util.Collection;
import rollcall.control.Document;
import rollcall.loop.EventLoop;
import rollcall.net.Version;
import rollcall.resolver.Desk;

/** The JSON of {@code rollcall status}. */
final class Status {
  private Status() {}

  static Document of(EventLoop loop, Collection<Tap> taps, Desk.Census census) {
    return json -> {
      json.name("version").value(Version.get()).name("uptime_seconds").value(loop.millis() / 1000);
      json.name("hosts")
          .beginObject()
          .name("online")
          .value(census.online())
          .name("offline")
          .value(census.offline())
          .endObject();
      json.name("links").beginArray();
      for (Tap tap : taps) {
        json.beginObject()
            .name("name")
            .value(tap.settings.name())
            .name("state")
            .value(tap.status.running() ? "up" : "down");
        json.name("frames")
            .value(tap.frames.sum())
            .name("malformed")
            .value(tap.malformed.sum())
            .name("probes")
            .value(tap.sent.sum())
            .endObject();
      }
      json.endArray();
    };
  }
}
