package rollcall.it;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** What BIND's journal shows: every forward record that was added or deleted, however briefly. */
final class ZoneJournal {
  private ZoneJournal() {}

  /** The changes to A and AAAA records, as in "add nas 2001:db8:1::80". */
  static List<String> changes(RealNetwork net) {
    return net.router
        .sh("named-journalprint home.arpa.zone.jnl")
        .lines()
        .map(line -> line.split("\\s+", 6))
        .filter(fields -> fields.length == 6 && List.of("A", "AAAA").contains(fields[4]))
        .map(fields -> fields[0] + " " + fields[1].replace(".home.arpa.", "") + " " + fields[5])
        .toList();
  }

  /** The addresses that a name has ever had. The name may be a regular expression. */
  static Set<String> everAt(RealNetwork net, String name) {
    return changes(net).stream()
        .filter(change -> change.matches("add (" + name + ") .*"))
        .map(change -> change.substring(change.lastIndexOf(' ') + 1))
        .collect(Collectors.toSet());
  }
}
