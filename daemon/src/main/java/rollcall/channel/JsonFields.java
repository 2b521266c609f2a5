package rollcall.channel;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import java.io.StringReader;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;

/** Reads a JSON object's members, with one type of failure. Unknown ones are passed over. */
final class JsonFields {
  private static final int TEXT_LIMIT = 1024;

  private final JsonObject object;

  /** Reads one thing from JSON. */
  interface Parser<T> {
    T of(JsonElement element) throws ProtocolException;
  }

  JsonFields(JsonElement element) throws ProtocolException {
    if (!element.isJsonObject()) {
      throw new ProtocolException("it sent something other than a JSON object");
    }
    object = element.getAsJsonObject();
  }

  static JsonFields parse(String json) throws ProtocolException {
    try {
      JsonReader reader = new JsonReader(new StringReader(json));
      reader.setStrictness(Strictness.STRICT);
      return new JsonFields(JsonParser.parseReader(reader));
    } catch (JsonParseException e) {
      throw new ProtocolException("it sent something other than JSON");
    }
  }

  boolean has(String key) {
    return object.has(key) && !object.get(key).isJsonNull();
  }

  String text(String key) throws ProtocolException {
    return value(key, text -> Optional.of(text).filter(any -> text.length() <= TEXT_LIMIT));
  }

  <T> T value(String key, Function<String, Optional<T>> parser) throws ProtocolException {
    return value(object.get(key), key, parser);
  }

  static <T> T value(
      @Nullable JsonElement element, String key, Function<String, Optional<T>> parser)
      throws ProtocolException {
    Optional<T> value =
        element != null && element.isJsonPrimitive()
            ? parser.apply(element.getAsString())
            : Optional.empty();
    return value.orElseThrow(() -> bad(key));
  }

  <E extends Enum<E>> E constant(String key, Class<E> type) throws ProtocolException {
    return value(key, text -> Text.constant(type, text));
  }

  boolean flag(String key) throws ProtocolException {
    return value(
        key, text -> Optional.of(text.equals("true")).filter(yes -> yes || text.equals("false")));
  }

  long number(String key, long most) throws ProtocolException {
    return value(
        key,
        text -> {
          try {
            return Optional.of(Long.parseLong(text))
                .filter(number -> number >= 0 && number <= most);
          } catch (NumberFormatException e) {
            return Optional.empty();
          }
        });
  }

  JsonFields object(String key) throws ProtocolException {
    if (!has(key)) {
      throw bad(key);
    }
    return new JsonFields(object.get(key));
  }

  <T> List<T> list(String key, int limit, Parser<T> parser) throws ProtocolException {
    if (!(object.get(key) instanceof JsonArray array) || array.size() > limit) {
      throw bad(key);
    }
    List<T> items = new ArrayList<>(array.size());
    for (JsonElement item : array) {
      items.add(parser.of(item));
    }
    return List.copyOf(items);
  }

  private static ProtocolException bad(String key) {
    return new ProtocolException("it sent a message with a bad or missing \"" + key + "\"");
  }
}
