package rollcall.net;

import java.util.List;

/** Where a host's name came from. */
public enum NameSource {
  PINNED,
  DHCP,
  NODE_INFO,
  MDNS,
  LLMNR,
  NETBIOS,
  /** The machine that an Agent runs on. */
  SELF,
  /** Taken back from the zone. */
  DNS,
  GENERATED;

  /** The sources through which a host speaks, in their default order. */
  public static final List<NameSource> CLAIMED = List.of(DHCP, NODE_INFO, MDNS, LLMNR, NETBIOS);
}
