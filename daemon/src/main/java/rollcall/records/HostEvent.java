package rollcall.records;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.ControlCharacterEscaper;
import rollcall.base.Text;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;

/**
 * Something that has happened to a host.
 *
 * @param name its label, which is in {@code zone}; both are null if it has no name
 * @param previous the label that a renamed host had
 * @param address the address that was added or removed
 * @param kind that address's kind, as JSON spells it
 */
public record HostEvent(
    Instant time,
    Type type,
    HostId host,
    @Nullable HostLabel name,
    @Nullable Name zone,
    @Nullable HostLabel previous,
    @Nullable IpAddress address,
    @Nullable String kind,
    String link,
    String agent) {

  /** What has happened. The history stores these by name. */
  public enum Type {
    /**
     * An unknown MAC has come, and has not taken another's name. It stands in place of {@link
     * #ARRIVED}.
     */
    NEW,
    ARRIVED,
    LEFT,
    RENAMED,
    ADDRESS_ADDED,
    ADDRESS_REMOVED
  }

  /** One line of JSON, without the newline. Nothing in it is a control character. */
  public String json() {
    StringWriter line = new StringWriter(256);
    try (JsonWriter json = new JsonWriter(new ControlCharacterEscaper(line))) {
      json.beginObject();
      json.name("time").value(time.toString());
      json.name("event").value(Text.spelling(type));
      json.name("mac").value(host.mac().toString());
      json.name("name").value(Objects.toString(name, null));
      json.name("fqdn").value(name == null || zone == null ? null : name.in(zone).toString(true));
      json.name("previous").value(Objects.toString(previous, null));
      json.name("address").value(Objects.toString(address, null));
      json.name("kind").value(kind);
      json.name("link").value(link);
      json.name("agent").value(agent);
      json.endObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return line.toString();
  }
}
