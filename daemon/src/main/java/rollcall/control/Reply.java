package rollcall.control;

import java.io.IOException;
import java.io.Writer;

/** What a command that has succeeded sends back. */
public interface Reply {
  /** Writes it all, with nothing in it that a terminal would act on. */
  void writeTo(Writer out) throws IOException;
}
