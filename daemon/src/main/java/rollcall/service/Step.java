package rollcall.service;

import java.io.IOException;

/** Something to do that may fail. */
interface Step {
  void take() throws IOException;
}
