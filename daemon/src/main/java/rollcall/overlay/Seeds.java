package rollcall.overlay;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Outage;
import rollcall.loop.Schedule;
import rollcall.net.IpAddress;

/**
 * Keeps calling the members that this server joins through: often until each has answered, and then
 * seldom, which mends a tree that has come apart.
 */
final class Seeds {
  private static final Logger LOG = LoggerFactory.getLogger(Seeds.class);
  private static final long EAGER = 500;
  private static final long SELDOM = 30_000;

  /** After so long, one that has never answered is tried seldom too, if others do. */
  private static final long HOPE = 600_000;

  private final RouteTable table;
  private final Membership membership;
  private final Schedule schedule;
  private final Map<IpAddress, Seed> seeds = new LinkedHashMap<>();
  private final Outage alone = new Outage(LOG);
  private List<IpAddress> given = List.of();
  private boolean unresolved;

  private final class Seed {
    final IpAddress address;
    final long since = schedule.now();
    boolean answered;

    Seed(IpAddress address) {
      this.address = address;
      schedule.after(0, this::call);
    }

    void call() {
      // One that is only remembered is not called for ever.
      if (!given.contains(address) && schedule.now() > since + RouteTable.MOURNING) {
        seeds.remove(address, this);
      }
      if (equals(seeds.get(address))) {

        membership.greet(address, 0, false, this::ended);
      }
    }

    private void ended(Packet.@Nullable Approve approval) {
      boolean cutOff = isCutOff();
      if (approval != null && !answered) {
        membership.arrive();
      }
      answered |= approval != null;
      if (answered && !given.contains(address)) {
        seeds.remove(address, this);
      }
      if (cutOff) {
        alone.fail(
            schedule.now(),
            "join",
            "no member of the overlay answers at "
                + seeds.keySet().stream().map(IpAddress::toString).collect(Collectors.joining(", "))
                + "; check that one runs, with the same key and port, and that UDP passes");
      } else {
        alone.end("a member of the overlay answers");
      }
      schedule.after(
          cutOff || (!answered && schedule.now() < since + HOPE) ? EAGER : SELDOM, this::call);
    }
  }

  Seeds(RouteTable table, Membership membership, Schedule schedule) {
    this.table = table;
    this.membership = membership;
    this.schedule = schedule;
  }

  void set(List<IpAddress> addresses, boolean more) {
    given.stream().filter(address -> !addresses.contains(address)).forEach(seeds::remove);
    given = addresses;
    unresolved = more;
    remember(addresses);
  }

  /** Those that have not answered yet. */
  Stream<IpAddress> remembered() {
    return seeds.values().stream()
        .filter(seed -> !seed.answered && !given.contains(seed.address))
        .map(seed -> seed.address);
  }

  void remember(List<IpAddress> addresses) {
    addresses.stream()
        .filter(address -> !address.equals(table.self().address()))
        .forEach(address -> seeds.computeIfAbsent(address, Seed::new));
  }

  /** Whether it should know a live member, and knows none. */
  boolean isCutOff() {
    return (unresolved || !seeds.isEmpty())
        && table.peers().stream().noneMatch(peer -> peer.server.isUp());
  }

  Optional<String> problem() {
    return alone.problem().filter(any -> isCutOff());
  }
}
