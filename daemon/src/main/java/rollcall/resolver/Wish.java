package rollcall.resolver;

import org.jspecify.annotations.Nullable;
import rollcall.net.Label;
import rollcall.net.NameSource;

/**
 * The name that a host would have if nobody else wanted it.
 *
 * @param claimed what the host said, if the name comes from that
 * @param circle hosts whose wishes have the same one share the name; empty for none
 */
record Wish(Label label, NameSource source, @Nullable String claimed, String circle) {
  static Wish of(Pin pin) {
    return new Wish(pin.name(), NameSource.PINNED, null, "pin");
  }

  static Wish plain(Label label, NameSource source) {
    return new Wish(label, source, null, "");
  }

  boolean pinned() {
    return source == NameSource.PINNED;
  }
}
