package rollcall.hostsfile;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.records.NameRecords;

/** The lines of the hosts file: address, full name and, in the main zone, the bare label. */
final class HostsFileText {
  static final String HEADER =
      "# Written by rollcall, which replaces this file whenever a host changes.\n";

  private final Name mainZone;
  private Set<IpAddress> leftOut = Set.of();

  HostsFileText(Name mainZone) {
    this.mainZone = mainZone;
  }

  /**
   * The whole file, in the order of the names.
   *
   * @param namedByServer the IPv4 addresses in dnsmasq's lease files
   */
  String of(List<NameRecords> entries, Set<IpAddress> namedByServer) {
    leftOut = stillLeftOut(entries, namedByServer);
    Set<IpAddress> shared = sharedLinkLocals(entries);

    Map<String, NameRecords> sorted = new TreeMap<>();
    entries.stream()
        .filter(entry -> !entry.isPublic())
        .forEach(entry -> sorted.put(entry.name().toString(true), entry));
    StringBuilder text = new StringBuilder(HEADER);
    sorted.forEach(
        (name, entry) -> {
          int dot = name.indexOf('.');
          String label = name.substring(0, dot);
          String zone = name.substring(dot);
          boolean inMainZone =
              entry.name().labels() == mainZone.labels() + 1 && entry.name().subdomain(mainZone);
          Predicate<IpAddress> onlyPtr = address -> !entry.addresses().contains(address);
          append(text, entry.addresses().stream(), inMainZone ? name + " " + label : name);
          append(text, entry.pointers().stream().filter(onlyPtr), label + ".temp" + zone);
          append(
              text,
              entry.linkLocalPointers().stream()
                  .filter(onlyPtr)
                  .filter(address -> !shared.contains(address)),
              label + ".link" + zone);
        });
    return text.toString();
  }

  private void append(StringBuilder text, Stream<IpAddress> addresses, String names) {
    addresses
        .filter(address -> !leftOut.contains(address))
        .sorted()
        .forEach(address -> text.append(address).append(' ').append(names).append('\n'));
  }

  /**
   * A lease can leave dnsmasq's file before its address leaves the table. A line for it then would
   * cost the host its name at its next lease.
   */
  private Set<IpAddress> stillLeftOut(List<NameRecords> entries, Set<IpAddress> namedByServer) {
    Set<IpAddress> next = new HashSet<>(namedByServer);
    entries.forEach(entry -> entry.leased().stream().filter(leftOut::contains).forEach(next::add));
    return next;
  }

  /** Hosts on different links may have the same link-local address, which then names neither. */
  private static Set<IpAddress> sharedLinkLocals(List<NameRecords> entries) {
    Set<IpAddress> seen = new HashSet<>();
    return entries.stream()
        .flatMap(entry -> entry.linkLocalPointers().stream())
        .filter(address -> !seen.add(address))
        .collect(Collectors.toSet());
  }
}
