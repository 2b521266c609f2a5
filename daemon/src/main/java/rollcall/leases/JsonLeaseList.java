package rollcall.leases;

import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import java.io.IOException;
import java.io.StringReader;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Function;

/** Reads a JSON list of flat objects one at a time, so that no tree of the whole file is built. */
final class JsonLeaseList {
  private static final int DEPTH_LIMIT = 16;
  private static final int MEMBER_LIMIT = 64;
  private static final int OCTET_LIMIT = 256;

  /** An object's members as text. A list of numbers is given as octets in hex. */
  record Members(Map<String, String> values) {
    String get(String key) {
      return values.getOrDefault(key, "");
    }
  }

  private final JsonReader in;
  private final Function<Members, Optional<LeaseRow>> toRow;
  private final List<LeaseRow> rows = new ArrayList<>();

  private JsonLeaseList(String text, Function<Members, Optional<LeaseRow>> toRow) {
    this.in = new JsonReader(new StringReader(text));
    this.toRow = toRow;
  }

  /** The rows of the list that the text is, or that it holds under a key. */
  static List<LeaseRow> parse(String text, String key, Function<Members, Optional<LeaseRow>> toRow)
      throws IOException {
    JsonLeaseList list = new JsonLeaseList(text, toRow);
    try {
      list.readDocument(key);
      return list.rows;
    } catch (DateTimeParseException | NumberFormatException e) {
      throw new IOException(
          "the end of the lease at " + list.in.getPreviousPath() + " is not a date", e);
    } catch (IOException | IllegalStateException e) {
      throw new IOException("its JSON is cut short or damaged at " + list.in.getPath(), e);
    }
  }

  private void readDocument(String key) throws IOException {
    if (in.peek() != JsonToken.BEGIN_OBJECT) {
      readList();
    } else {
      in.beginObject();
      while (in.hasNext()) {
        if (in.nextName().equals(key)) {
          readList();
        } else {
          readValue(0);
        }
      }
      in.endObject();
    }
    if (in.peek() != JsonToken.END_DOCUMENT) {
      throw new IOException("text after the end");
    }
  }

  private void readList() throws IOException {
    if (in.peek() == JsonToken.NULL) {
      in.nextNull();
      return;
    }
    in.beginArray();
    while (in.hasNext()) {
      toRow.apply(readObject(0)).ifPresent(rows::add);
    }
    in.endArray();
  }

  private Members readObject(int depth) throws IOException {
    Map<String, String> values = new HashMap<>();
    in.beginObject();
    while (in.hasNext() && values.size() < MEMBER_LIMIT) {
      values.put(in.nextName(), readValue(depth + 1));
    }
    in.endObject();
    return new Members(values);
  }

  private String readValue(int depth) throws IOException {
    if (depth > DEPTH_LIMIT) {
      throw new IOException("nested too deep");
    }
    return switch (in.peek()) {
      case BEGIN_ARRAY -> readOctets(depth);
      case BEGIN_OBJECT -> {
        readObject(depth);
        yield "";
      }
      case BOOLEAN -> String.valueOf(in.nextBoolean());
      case NULL -> {
        in.nextNull();
        yield "";
      }
      default -> in.nextString();
    };
  }

  private String readOctets(int depth) throws IOException {
    StringJoiner octets = new StringJoiner(":");
    in.beginArray();
    for (int count = 0; in.hasNext(); count++) {
      String octet = LeaseFields.number(readValue(depth + 1)).map(Long::toHexString).orElse("?");
      if (count < OCTET_LIMIT) {
        octets.add(octet);
      }
    }
    in.endArray();
    return octets.toString();
  }
}
