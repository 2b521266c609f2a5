package rollcall.channel;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonElement;
import com.google.gson.stream.JsonWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.net.ProtocolException;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Text;
import rollcall.net.DomainNames;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.report.AddressKind;
import rollcall.resolver.HostView;
import rollcall.resolver.LinkId;

/**
 * The table travels as a fixed number of pages, each sent again whole when a host on it changes. So
 * a page is packed once for all Agents, and what one is owed is a bit a page, however far behind it
 * is.
 */
final class ResolverTablePages {
  static final int COUNT = 4096;
  private static final int UNPACKED_LIMIT = 16 << 20;
  private static final long LAST_SECOND = 253_402_300_799L;

  private ResolverTablePages() {}

  static int of(HostId host) {
    return (int) ((host.bits() * 0x9e3779b97f4a7c15L) >>> 52);
  }

  static String pack(List<HostView> hosts) {
    if (hosts.isEmpty()) {
      return "";
    }
    StringWriter json = new StringWriter();
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    Deflater deflater = new Deflater(Deflater.BEST_SPEED);
    try (OutputStream zlib = new DeflaterOutputStream(Base64.getEncoder().wrap(packed), deflater)) {
      JsonWriter out = new JsonWriter(json).beginObject().name("hosts").beginArray();
      for (HostView host : hosts) {
        write(host, out);
      }
      out.endArray().endObject();
      zlib.write(json.toString().getBytes(UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      deflater.end();
    }
    return packed.toString(US_ASCII);
  }

  private static void write(HostView host, JsonWriter out) throws IOException {
    out.beginObject()
        .name("mac")
        .value(host.mac().toString())
        .name("fqdn")
        .value(Objects.toString(host.name(), null))
        .name("claimed")
        .value(host.claimed());
    out.name("model").value(host.model());
    out.name("present").value(host.present());
    out.name("public_name").value(Objects.toString(host.publicName(), null));
    out.name("machine").value(host.id().isFirst() ? null : host.id().machine());
    out.name("source")
        .value(host.source() == null ? null : Text.spelling(host.source()))
        .name("online")
        .value(host.online())
        .name("reason")
        .value(host.reason());
    out.name("first_seen")
        .value(Math.max(0, host.firstSeen().getEpochSecond()))
        .name("last_seen")
        .value(Math.max(0, host.lastSeen().getEpochSecond()))
        .name("addresses")
        .beginArray();
    for (HostView.AddressView address : host.addresses()) {
      out.beginObject()
          .name("address")
          .value(address.address().toString())
          .name("kind")
          .value(Text.spelling(address.kind()))
          .name("fqdn")
          .value(Objects.toString(address.name(), null));
      out.name("own").value(address.own() ? null : false);
      out.name("agent")
          .value(address.linkId().agent())
          .name("link")
          .value(address.linkId().link())
          .name("reason")
          .value(address.reason())
          .endObject();
    }
    out.endArray().endObject();
  }

  static List<HostView> unpack(String data) throws IOException {
    if (data.isEmpty()) {
      return List.of();
    }
    try (InputStream zlib =
        new InflaterInputStream(
            Base64.getDecoder().wrap(new ByteArrayInputStream(data.getBytes(US_ASCII))))) {
      return read(new String(zlib.readNBytes(UNPACKED_LIMIT), UTF_8));
    }
  }

  static List<HostView> read(String json) throws ProtocolException {
    return JsonFields.parse(json)
        .list(
            "hosts",
            Integer.MAX_VALUE,
            item -> {
              JsonFields in = new JsonFields(item);
              return new HostView(
                  name(in),
                  in.has("claimed") ? in.text("claimed") : null,
                  in.has("source") ? in.constant("source", NameSource.class) : null,
                  HostId.of(
                      in.value("mac", Mac::parse),
                      in.has("machine") ? (int) in.number("machine", HostId.LAST_MACHINE) : 0),
                  in.flag("online"),
                  in.flag(in.has("present") ? "present" : "online"),
                  Instant.ofEpochSecond(in.number("first_seen", LAST_SECOND)),
                  Instant.ofEpochSecond(in.number("last_seen", LAST_SECOND)),
                  in.text("reason").intern(),
                  in.list("addresses", Integer.MAX_VALUE, ResolverTablePages::address),
                  in.has("model") ? in.text("model") : null,
                  in.has("public_name") ? in.value("public_name", DomainNames::parse) : null);
            });
  }

  private static HostView.AddressView address(JsonElement item) throws ProtocolException {
    JsonFields in = new JsonFields(item);
    return new HostView.AddressView(
        in.value("address", IpAddress::parse),
        in.constant("kind", AddressKind.class),
        name(in),
        new LinkId(in.text("agent").intern(), in.text("link").intern()),
        in.text("reason"),
        !in.has("own") || in.flag("own"));
  }

  private static @Nullable Name name(JsonFields in) throws ProtocolException {
    return in.has("fqdn") ? in.value("fqdn", DomainNames::parse) : null;
  }
}
