package rollcall.control;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.io.Writer;
import rollcall.base.ControlCharacterEscaper;
import rollcall.base.SingleThreadWriter;

/** A JSON object that is written as it goes, so that a large table is never text all at once. */
public interface JsonOutput extends Reply {
  /** Writes the object's members. */
  void members(JsonWriter json) throws IOException;

  @Override
  default void writeTo(Writer out) throws IOException {
    Writer text = new SingleThreadWriter(new ControlCharacterEscaper(out));
    JsonWriter json = new JsonWriter(text);
    json.setIndent("  ");
    json.beginObject();
    members(json);
    json.endObject();
    text.write('\n');
    text.flush();
  }
}
