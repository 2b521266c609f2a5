package rollcall.channel;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import rollcall.net.DhcpClient;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.Text;
import rollcall.report.Order;
import rollcall.report.Report;
import rollcall.report.Sighting;
import rollcall.report.Voice;

/** Writes a message as its line, without the newline. */
final class NoteWriter {
  private final JsonWriter out;

  private NoteWriter(JsonWriter out) {
    this.out = out;
  }

  static String write(Note note) throws IOException {
    StringWriter line = new StringWriter(256);
    JsonWriter out = new JsonWriter(line);
    out.setSerializeNulls(false);
    out.beginObject().name("type");
    new NoteWriter(out).note(note);
    out.endObject();
    return line.toString();
  }

  private void note(Note note) throws IOException {
    if (note instanceof Note.News news) {
      report(news.report());
    } else if (note instanceof Note.Command command) {
      order(command.order());
    } else if (note instanceof Note.Page page) {
      out.value("page").name("index").value(page.index()).name("data").value(page.data());
    } else if (note instanceof Note.Hello hello) {
      out.value("hello").name("protocol").value(hello.protocol()).name("name").value(hello.name());
    } else if (note instanceof Note.Refused refused) {
      out.value("refused").name("reason").value(refused.reason());
    } else {
      out.value(Text.spelling((Note.Signal) note));
    }
  }

  private void report(Report report) throws IOException {
    if (report instanceof Report.HostState state) {
      about("host", state.link(), state.mac());
      host(state.addresses(), state.claims(), state.dhcp());
      out.name("asked").value(state.asked());
    } else if (report instanceof Report.Found found) {
      about("found", found.link(), found.mac()).name("millis").value(found.millis());
    } else if (report instanceof Report.Alive alive) {
      about("alive", alive.link(), alive.mac());
    } else if (report instanceof Report.Silent silent) {
      about("silent", silent.link(), silent.mac()).name("millis").value(silent.millis());
    } else {
      prefixes("link", report.link(), ((Report.LinkState) report).prefixes());
    }
  }

  private void order(Order order) throws IOException {
    if (order instanceof Order.Recall recall) {
      about("recall", recall.link(), recall.mac());
      host(recall.addresses(), recall.claims(), recall.dhcp());
    } else if (order instanceof Order.Recheck recheck) {
      about("recheck", recheck.link(), recheck.mac());
    } else if (order instanceof Order.Call call) {
      about("call", call.link(), call.mac());
    } else if (order instanceof Order.Drop drop) {
      about("drop", drop.link(), drop.mac());
    } else {
      prefixes("resume", order.link(), ((Order.Resume) order).prefixes());
    }
  }

  private JsonWriter about(String type, String link, Mac mac) throws IOException {
    return out.value(type).name("link").value(link).name("mac").value(mac.toString());
  }

  private void prefixes(String type, String link, List<IpPrefix> prefixes) throws IOException {
    out.value(type).name("link").value(link).name("prefixes").beginArray();
    for (IpPrefix prefix : prefixes) {
      out.value(prefix.toString());
    }
    out.endArray();
  }

  private void host(List<Sighting> addresses, Map<Voice, String> claims, DhcpClient dhcp)
      throws IOException {
    out.name("addresses").beginArray();
    for (Sighting seen : addresses) {
      out.beginObject()
          .name("address")
          .value(seen.address().toString())
          .name("evidence")
          .value(Text.spelling(seen.evidence()))
          .endObject();
    }
    out.endArray().name("claims").beginObject();
    for (Voice voice : Voice.values()) {
      out.name(Text.spelling(voice)).value(claims.get(voice));
    }
    out.endObject()
        .name("dhcp4")
        .value(Objects.toString(dhcp.v4(), null))
        .name("dhcp6")
        .value(Objects.toString(dhcp.v6(), null));
  }
}
