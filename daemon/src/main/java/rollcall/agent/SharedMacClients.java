package rollcall.agent;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;

/**
 * The DHCPv4 clients behind a MAC that belong to no known machine yet, and the rules that tie them
 * to one.
 */
final class SharedMacClients {
  private static final int LIMIT = 16;

  /** A machine that joins does DAD and asks for its lease within this time. */
  private static final long JOINING = 30_000;

  private final List<DhcpClient> waiting = new ArrayList<>();

  /** The first machine's client before the present one, and when that took its place. */
  private @Nullable HostClaims replaced;

  private long replacedAt;
  private long firstClientHeardAt = Timeline.LONG_AGO;

  /** Addresses that are known to be on one machine, and what that has said. */
  record Candidate(List<TrackedAddress> addresses, HostClaims claims) {}

  boolean isEmpty() {
    return waiting.isEmpty() && replaced == null;
  }

  List<DhcpClient> waiting() {
    return List.copyOf(waiting);
  }

  void add(DhcpClient client) {
    DhcpClient known = find(client);
    waiting.remove(known);
    waiting.add(known == null ? client : known.with(client, true));
    if (waiting.size() > LIMIT) {
      waiting.remove(0);
    }
  }

  /** Machines that send no client identifier differ only in their names. */
  @Nullable DhcpClient find(DhcpClient client) {
    return waiting.stream()
        .filter(
            known ->
                !known.claims().hasOtherIdentity(client.claims())
                    && !known.claims().hasOtherName(client.claims()))
        .findFirst()
        .orElse(null);
  }

  void remove(DhcpClient client) {
    waiting.remove(client);
  }

  void onFirstClientHeard(long now) {
    firstClientHeardAt = now;
  }

  /**
   * The one candidate that a client is tied to: by its card, by its name, or at last by having
   * joined together.
   */
  Optional<Candidate> candidateOf(DhcpClient client, List<Candidate> candidates, boolean atLast) {
    return only(candidates, candidate -> isMadeFromCard(client, candidate.addresses()))
        .or(
            () ->
                only(
                    candidates,
                    candidate -> candidate.claims().withoutDhcp4().sharesName(client.claims())))
        .or(
            () ->
                only(
                        candidates,
                        candidate ->
                            atLast
                                && candidates.size() > 1
                                && !cameWithAnother(client, candidates)
                                && joinedTogether(client, candidate))
                    .filter(
                        candidate ->
                            waiting.stream().filter(any -> joinedTogether(any, candidate)).count()
                                == 1));
  }

  /**
   * Whether one of the addresses is made from the client's own card, which is not the shared one.
   */
  static boolean isMadeFromCard(DhcpClient client, List<TrackedAddress> addresses) {
    return client
        .ownCard()
        .filter(
            card ->
                addresses.stream()
                    .anyMatch(
                        tracked ->
                            tracked.isConfirmed()
                                && tracked.address.low() == card.eui64()
                                && !card.equals(tracked.host().mac)))
        .isPresent();
  }

  /**
   * Whether another client, whose IPv6 addresses are not known either, got its lease at about the
   * same time.
   */
  private static boolean cameWithAnother(DhcpClient client, List<Candidate> candidates) {
    return candidates.stream()
        .filter(candidate -> candidate.claims().hasOtherName(client.claims()))
        .anyMatch(
            candidate ->
                candidate.addresses().stream()
                    .allMatch(
                        tracked ->
                            tracked.address.isV4()
                                && Math.abs(tracked.firstSeen - client.firstHeard())
                                    <= MachineSorter.RECENT));
  }

  private static boolean joinedTogether(DhcpClient client, Candidate candidate) {
    return candidate.claims().dhcp4().labels().isEmpty()
        && client.wasHeard()
        && Math.abs(joinedAt(candidate.addresses()) - client.firstHeard()) <= JOINING;
  }

  private static long joinedAt(List<TrackedAddress> addresses) {
    return addresses.stream()
        .filter(tracked -> tracked.address.isLinkLocal())
        .mapToLong(TrackedAddress::lastDad)
        .max()
        .orElse(Timeline.LONG_AGO);
  }

  private static Optional<Candidate> only(List<Candidate> candidates, Predicate<Candidate> test) {
    List<Candidate> found = candidates.stream().filter(test).toList();
    return found.size() == 1 ? Optional.of(found.get(0)) : Optional.empty();
  }

  /**
   * With only one machine in sight, a new client is that machine under another name, as after a
   * boot into another system. But it is another machine, with no IPv6, if the first one goes on
   * under its old name.
   */
  void passTo(LinkHost first, long now) {
    for (DhcpClient client : waiting()) {
      HostClaims present = first.claims().dhcp4();
      if (isReplacedOneBack(client, first)) {
        waiting.remove(client);
        add(DhcpClient.heard(present, client.lastHeard() - 1));
        firstClientHeardAt = client.lastHeard();
        first.onClaimsChanged(first.claims().withoutDhcp4().with(client.claims()));
        continue;
      }
      if (client.card() != null
          || (present.isOtherClient(client.claims()) && isAnotherMachine(client, first))) {
        continue;
      }
      waiting.remove(client);
      if (client.wasHeard() || present.labels().isEmpty() || !firstWasHeard()) {
        boolean replaces = present.isOtherClient(client.claims());
        replaced = replaces && client.wasHeard() ? present : replaced;
        replacedAt = replaces ? now : replacedAt;
        firstClientHeardAt = client.lastHeard();
        first.onClaimsChanged(
            (replaces ? first.claims().withoutDhcp4() : first.claims())
                .afterMessage(client.claims(), true));
      }
    }
  }

  private boolean firstWasHeard() {
    return firstClientHeardAt != Timeline.LONG_AGO;
  }

  private boolean isAnotherMachine(DhcpClient client, LinkHost first) {
    long joinedAt = joinedAt(first.addresses());
    boolean firstGoesOn =
        firstWasHeard()
            && firstClientHeardAt > client.firstHeard()
            && firstClientHeardAt > joinedAt - JOINING
            && client.wasHeard();
    boolean hasOwnCard = client.ownCard().filter(card -> !card.equals(first.mac)).isPresent();
    boolean firstKeepsName = first.claims().withoutDhcp4().sharesName(first.claims().dhcp4());
    return firstGoesOn
        || (joinedAt < client.lastHeard() - JOINING && (hasOwnCard || firstKeepsName));
  }

  /**
   * Whether a client that was replaced is back though the machine has not joined again, and so was
   * there all along.
   */
  private boolean isReplacedOneBack(DhcpClient client, LinkHost first) {
    boolean back =
        replaced != null
            && !replaced.hasOtherIdentity(client.claims())
            && replaced.sharesName(client.claims());
    replaced = back ? null : replaced;
    return back && joinedAt(first.addresses()) < replacedAt;
  }
}
