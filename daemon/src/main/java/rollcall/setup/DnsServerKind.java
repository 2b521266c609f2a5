package rollcall.setup;

import java.util.List;
import rollcall.base.Text;

/** The DNS servers whose configuration {@code dns-config} writes. */
public enum DnsServerKind {
  BIND,
  KNOT,
  DNSMASQ,
  UNBOUND,
  RESOLVED;

  /** Whether it holds the zones itself, and so needs the key. */
  public boolean takesUpdates() {
    return this == BIND || this == KNOT;
  }

  /** The groups that distributions run it in. */
  List<String> groups() {
    return this == BIND ? List.of("bind", "named") : List.of(Text.spelling(this));
  }

  String commentMark() {
    return this == BIND ? "//" : "#";
  }
}
