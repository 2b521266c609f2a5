package rollcall.base;

import java.io.IOException;

/** Something to do that may fail. */
public interface IoAction {
  /** Does it. */
  void run() throws IOException;
}
