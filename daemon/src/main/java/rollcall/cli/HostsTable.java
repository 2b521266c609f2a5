package rollcall.cli;

import com.google.gson.JsonSyntaxException;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import rollcall.base.Text;

/**
 * The table that {@code hosts} and {@code replay} print: a line for each published address, and for
 * a host with none, its best other one in brackets.
 *
 * <p>A command ends before the JVM has compiled much. So this reads the JSON as it comes and uses
 * plain loops, which takes a third of the time that trees and streams do.
 */
final class HostsTable {
  private static final int MAC = 2;
  private static final int SOURCE = 3;
  private static final int STATE = 4;
  private static final int PRESENT = 5;
  private static final int VENDOR = 6;

  private final JsonReader json;
  private final TextTable table =
      new TextTable("NAME", "ADDRESS", "MAC", "SOURCE", "STATE", "PRESENT", "VENDOR");
  private final Set<String> zones = new HashSet<>();
  private boolean anyVendor;

  private HostsTable(Reader document) {
    json = new JsonReader(document);
  }

  /**
   * To fit a width it gives up the vendor, the zone if there is only one, the source, the state,
   * the presence and the MAC.
   */
  static void print(Reader document, PrintWriter out, int width) throws IOException {
    HostsTable hosts = new HostsTable(document);
    hosts.readAll();
    hosts.fit(width);
    hosts.table.print(out);
  }

  private void readAll() throws IOException {
    json.beginObject();
    json.skipValue(); // The list's name.
    json.beginArray();
    while (json.hasNext()) {
      try {
        readHost();
      } catch (IOException e) {
        throw new JsonSyntaxException(e);
      }
    }
  }

  /** A daemon from before an upgrade leaves some members out. */
  private void readHost() throws IOException {
    String[] row = {"-", "-", "-", "-", "-", "-", "-"};
    String name = "-";
    List<String> published = new ArrayList<>();
    List<String> others = new ArrayList<>();
    json.beginObject();
    while (json.hasNext()) {
      switch (json.nextName()) {
        case "name" -> name = readText();
        case "fqdn" -> row[0] = readText();
        case "mac" -> row[MAC] = readText();
        case "source" -> row[SOURCE] = readText();
        case "state" -> row[STATE] = readText();
        case "present" -> row[PRESENT] = json.nextBoolean() ? "yes" : "no";
        case "vendor" -> row[VENDOR] = readText();
        case "addresses", "ipv4_addresses" -> readAddresses(published, others);
        default -> json.skipValue();
      }
    }
    json.endObject();
    if (!published.isEmpty()) {
      row[1] = published.get(0);
    } else if (!others.isEmpty()) {
      row[1] = "(" + others.get(0) + ")";
    }
    table.add(row);
    for (int i = 1; i < published.size(); i++) {
      table.add("", published.get(i));
    }
    zones.add(row[0].substring(name.length()));
    anyVendor |= !row[VENDOR].equals("-");
  }

  private void readAddresses(List<String> published, List<String> others) throws IOException {
    json.beginArray();
    while (json.hasNext()) {
      String address = "-";
      boolean isPublished = false;
      json.beginObject();
      while (json.hasNext()) {
        switch (json.nextName()) {
          case "address" -> address = readText();
          case "published" -> isPublished = json.nextBoolean();
          default -> json.skipValue();
        }
      }
      json.endObject();
      if (!isPublished) {
        others.add(address);
      } else if (!published.contains(address)) {
        published.add(address);
      }
    }
    json.endArray();
  }

  /** Text that is safe to show; a dash for null. */
  private String readText() throws IOException {
    if (json.peek() == JsonToken.NULL) {
      json.nextNull();
      return "-";
    }
    return Text.printable(json.nextString());
  }

  private void fit(int width) {
    zones.remove("");
    table.shrink(VENDOR, anyVendor ? width : 0);
    if (table.width() > width && zones.size() == 1) {
      table.trim(0, zones.iterator().next());
    }
    for (int column : new int[] {SOURCE, STATE, PRESENT, MAC}) {
      if (table.width() > width) {
        table.drop(column);
      }
    }
  }
}
