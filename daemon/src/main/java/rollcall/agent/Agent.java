package rollcall.agent;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.wire.Frame;
import rollcall.wire.Payload;

/** Watches links and reports their hosts. The thread that owns the timeline owns it. */
public final class Agent {
  private final Timeline timeline;
  private final Consumer<AgentReport> reports;
  private final Map<String, WatchedLink> links = new LinkedHashMap<>();
  private final DhcpNameCache dhcpNames = new DhcpNameCache();
  private final RandomGenerator random;

  /** An Agent with no links yet. The generator makes the nonces of its questions. */
  public Agent(Timeline timeline, RandomGenerator random, Consumer<AgentReport> reports) {
    this.timeline = timeline;
    this.random = random;
    this.reports = reports;
  }

  /** Adds a link, which counts as down until told otherwise. Its probes go to {@code frames}. */
  public void watch(LinkSettings settings, Consumer<byte[]> frames) {
    links.put(
        settings.name(),
        new WatchedLink(
            settings, timeline, dhcpNames, new ProbeSender(timeline, random, frames), reports));
  }

  /** Takes a watched interface's present state. */
  public void onInterfaceState(String link, InterfaceState status) {
    link(link).onInterfaceState(status);
  }

  /** Takes a frame captured on a watched link. */
  public void onFrame(String link, Frame frame) {
    WatchedLink watched = link(link);
    if (frame.payload() instanceof Payload.Dhcp4Request request) {
      // Unless a relay vouches for it, a request for another card is not that host's own word.
      if (request.client().isUnicast()
          && (request.relayed() || request.client().equals(frame.sender()))) {
        onDhcpMessage(
            request.client(), HostClaims.of(ClaimSource.DHCP4, request.name(), request.identity()));
      }
      return;
    }
    if (frame.onLink() && frame.payload() instanceof Payload.Dhcp6Request request) {
      onDhcpMessage(
          frame.sender(), HostClaims.of(ClaimSource.DHCP6, request.name(), request.identity()));
    } else if (frame.onLink()
        && frame.payload() instanceof Payload.Registration registration
        && registration.address().equals(frame.source())) {
      onDhcpMessage(frame.sender(), HostClaims.of(ClaimSource.DHCP6, registration.name(), null));
    }
    watched.onFrame(frame);
  }

  /** Takes a row of the kernel's neighbour table. */
  public void onNeighbour(String link, IpAddress address, Mac mac) {
    link(link).onNeighbour(address, mac);
  }

  /** Takes the present content of all lease files. */
  public void onLeases(List<DhcpLease> leases) {
    dhcpNames.replace(
        leases,
        this::passToLinks,
        (address, lease) -> links.values().forEach(link -> link.onDhcp6Lease(address, lease)));
  }

  /** Carries out a Resolver's command, unless it is about a link that is not watched. */
  public void onCommand(AgentCommand command) {
    Optional.ofNullable(links.get(command.link())).ifPresent(link -> link.onCommand(command));
  }

  /** Takes from a saved host only what the host has said, and only if the host is known here. */
  void restoreClaims(AgentCommand.RestoreHost restore) {
    Optional.ofNullable(links.get(restore.link())).ifPresent(link -> link.restoreClaims(restore));
  }

  /** Reports the whole present state to one Resolver. */
  void reportAll(Consumer<AgentReport> resolver) {
    links.values().forEach(link -> link.reportAll(resolver));
  }

  private void onDhcpMessage(Mac mac, HostClaims claims) {
    dhcpNames.onMessage(mac, claims);
    passToLinks(mac, claims);
  }

  private void passToLinks(Mac mac, HostClaims claims) {
    links.values().forEach(link -> link.onDhcpClaims(mac, claims));
  }

  private WatchedLink link(String name) {
    return requireNonNull(links.get(name), name);
  }
}
