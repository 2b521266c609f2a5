package rollcall.agent;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import rollcall.net.IpAddress;

/**
 * Which of a MAC's addresses are on one machine. They are kept by solicited-node group, which is
 * all that MLD tells, and which also ties the addresses that have one interface id.
 */
final class AddressTies {
  /** Past this many, the oldest tie is forgotten. */
  private static final int LIMIT = 256;

  /** For each group, a number that stands for its machine. */
  private final Map<IpAddress, Integer> machines = new LinkedHashMap<>();

  /** The groups of the link-local addresses that have answered for their whole machine. */
  private final Set<IpAddress> answered = new HashSet<>();

  private int nextMachine;

  /** A number that is the same for the addresses of one machine, as far as they are tied. */
  int machineOf(IpAddress address) {
    int machine = machines.computeIfAbsent(address.solicitedNode(), group -> nextMachine++);
    if (machines.size() > LIMIT) {
      IpAddress oldest = machines.keySet().iterator().next();
      machines.remove(oldest);
      answered.remove(oldest);
    }
    return machine;
  }

  /** The two addresses, and all that is tied to either, are on one machine. */
  void join(IpAddress one, IpAddress other) {
    int kept = machineOf(other);
    int merged = machineOf(one);
    machines.replaceAll((group, machine) -> machine == merged ? kept : machine);
  }

  /**
   * The machine with a link-local address is now in these groups, whichever machine was before.
   *
   * @param answer whether it was asked, so that it is known to be a machine with a stack of its own
   */
  void onGroups(List<IpAddress> groups, IpAddress linkLocal, boolean answer) {
    int machine = machineOf(linkLocal);
    groups.stream()
        .limit(2 * LinkHostTable.ADDRESS_LIMIT)
        .forEach(
            group -> {
              machineOf(group);
              machines.put(group, machine);
            });
    if (answer) {
      answered.add(linkLocal.solicitedNode());
    }
  }

  /** Whether the machine with this address has answered for itself. */
  boolean hasAnswered(IpAddress address) {
    Integer machine = machineOf(address);
    return answered.stream().anyMatch(group -> machine.equals(machines.get(group)));
  }
}
