package rollcall.resolver;

import org.jspecify.annotations.Nullable;
import rollcall.net.HostLabel;
import rollcall.net.NameSource;

/**
 * The name that a host would have if nobody else wanted it.
 *
 * @param claimed what the host said, if the name comes from that
 * @param sharingKey hosts whose requests have the same one share the name; empty for none
 */
record RequestedName(
    HostLabel label, NameSource source, @Nullable String claimed, String sharingKey) {
  static RequestedName of(Pin pin) {
    return new RequestedName(pin.name(), NameSource.PINNED, null, "pin");
  }

  static RequestedName plain(HostLabel label, NameSource source) {
    return new RequestedName(label, source, null, "");
  }

  boolean pinned() {
    return source == NameSource.PINNED;
  }
}
