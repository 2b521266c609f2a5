package rollcall.agent;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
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
  private final DhcpNameCache dhcpNames;
  private boolean ipv4;
  private final Ipv4Leases ipv4Leases;
  private final RandomGenerator random;

  /** An Agent with no links yet. The generator makes the nonces of its questions. */
  public Agent(Timeline timeline, RandomGenerator random, Consumer<AgentReport> reports) {
    this.timeline = timeline;
    dhcpNames = new DhcpNameCache(timeline);
    ipv4Leases = new Ipv4Leases(timeline, dhcpNames);
    this.random = random;
    this.reports = reports;
  }

  /** Adds a link, which counts as down until told otherwise. Its probes go to {@code frames}. */
  public void watch(LinkSettings settings, Consumer<byte[]> frames) {
    ipv4 |= settings.ipv4();
    links.put(
        settings.name(),
        new WatchedLink(
            settings,
            timeline,
            dhcpNames,
            ipv4Leases,
            new ProbeSender(timeline, random, frames),
            reports));
  }

  /** Takes a watched interface's present state. */
  public void onInterfaceState(String link, InterfaceState status) {
    link(link).onInterfaceState(status);
  }

  /** Takes a frame captured on a watched link. */
  public void onFrame(String link, Frame frame) {
    WatchedLink watched = link(link);
    if (frame.payload() instanceof Payload.Dhcp4Request request) {
      onDhcp4Request(frame, request);
      if (ipv4 && request.step() != Payload.LeaseStep.RELEASE && !request.relayed()) {
        watched.onFrame(frame);
      }
    } else if (frame.payload() instanceof Payload.Dhcp4Ack ack) {
      if (ipv4) {
        ipv4Leases.onAck(ack);
        links.values().forEach(each -> each.ipv4.onLeaseChanged(ack.address(), true));
      }
    } else {
      watched.onFrame(frame);
    }
    watched.presence.onSender(frame.sender());
  }

  /** The kernel found a neighbour reachable at this moment. */
  public void onReachable(String link, IpAddress address, Mac mac, long moment) {
    link(link).presence.onReachable(address, mac, moment);
  }

  /** The capture on a link has had no room for some frames. */
  public void onFramesDropped(String link) {
    link(link).onFramesDropped();
  }

  /** Takes a row of the kernel's neighbour table. */
  public void onNeighbour(String link, IpAddress address, Mac mac) {
    link(link).onNeighbour(address, mac);
  }

  /** Takes the present content of all lease files. */
  public void onLeases(List<DhcpLease> leases) {
    replaceLeases(Optional.of(leases));
  }

  /** The settings no longer list any lease file. */
  public void onNoLeaseFiles() {
    replaceLeases(Optional.empty());
  }

  private void replaceLeases(Optional<List<DhcpLease>> content) {
    dhcpNames.replace(
        content,
        new DhcpNameCache.LeaseObserver() {
          @Override
          public void onClient(Mac mac, DhcpClient client) {
            links.values().forEach(link -> link.dhcp.onLeaseOfClient(mac, client));
          }

          @Override
          public void onAddress(
              IpAddress address, @Nullable DhcpLease before, @Nullable DhcpLease after) {
            if (address.isV4()) {
              ipv4Leases.onRow(address, after);
              links.values().forEach(link -> link.ipv4.onLeaseChanged(address, false));
            } else {
              links.values().forEach(link -> link.dhcp.onLeaseOfAddress(address, after));
            }
          }
        });
  }

  /** What is wrong on the links now. */
  public Stream<String> problems() {
    return links.values().stream().flatMap(link -> link.problem().stream());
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

  /**
   * Unless a relay vouches for it, a request for another card is not that card's word. It may be
   * from behind an extender.
   */
  private void onDhcp4Request(Frame frame, Payload.Dhcp4Request request) {
    boolean direct = request.relayed() || request.client().equals(frame.sender());
    Mac mac = direct ? request.client() : frame.sender();
    if (mac.isUnicast()) {
      DhcpClient client =
          dhcpNames.onMessage(
              mac,
              HostClaims.of(ClaimSource.DHCP4, request.name(), request.identity()),
              direct ? null : request.client());
      links.values().forEach(link -> link.dhcp.onDhcp4Client(mac, client));
      IpAddress address =
          ipv4 ? ipv4Leases.onRequest(mac, request, client.claims()) : request.address();
      if (request.step() != Payload.LeaseStep.NONE) {
        links
            .values()
            .forEach(
                link ->
                    link.ipv4.onLeaseChanged(
                        address, request.step() == Payload.LeaseStep.RENEW && !request.relayed()));
      }
    }
  }

  private WatchedLink link(String name) {
    return requireNonNull(links.get(name), name);
  }
}
