package rollcall.control;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.io.Writer;

/** A JSON object that is written as it goes, so that a large table is never text all at once. */
public interface JsonOutput {
  /** Writes the object's members. */
  void members(JsonWriter json) throws IOException;

  /** Writes the whole object, with nothing in it that a terminal would act on. */
  default void writeTo(Writer out) throws IOException {
    JsonWriter json = new JsonWriter(new ControlCharacterEscaper(out));
    json.setIndent("  ");
    json.beginObject();
    members(json);
    json.endObject();
    out.write('\n');
    out.flush();
  }
}
