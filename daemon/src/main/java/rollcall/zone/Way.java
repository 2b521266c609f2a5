package rollcall.zone;

import java.util.function.Consumer;

/** A way to find names. */
public interface Way {
  /** Passes on one finding, now or later. */
  void ask(Question question, Consumer<Finding> asker);
}
