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
import rollcall.report.Order;
import rollcall.report.Report;
import rollcall.report.Voice;
import rollcall.wire.Frame;
import rollcall.wire.Payload;

/** Watches links and reports their hosts. The thread that owns the timeline owns it. */
public final class Agent {
  private final Timeline timeline;
  private final Consumer<Report> reports;
  private final Map<String, Link> links = new LinkedHashMap<>();
  private final Notebook notebook = new Notebook();
  private final RandomGenerator random;

  /** An Agent with no links yet. The generator makes the nonces of its questions. */
  public Agent(Timeline timeline, RandomGenerator random, Consumer<Report> reports) {
    this.timeline = timeline;
    this.random = random;
    this.reports = reports;
  }

  /** Adds a link, which counts as down until told otherwise. Its probes go to {@code frames}. */
  public void watch(LinkSettings settings, Consumer<byte[]> frames) {
    links.put(
        settings.name(),
        new Link(settings, timeline, notebook, new Prober(timeline, random, frames), reports));
  }

  /** Takes a watched interface's present state. */
  public void status(String link, LinkStatus status) {
    link(link).update(status);
  }

  /** Takes a frame captured on a watched link. */
  public void frame(String link, Frame frame) {
    Link heardOn = link(link);
    if (frame.payload() instanceof Payload.Dhcp4Request request) {
      // Unless a relay vouches for it, a request for another card is not that host's own word.
      if (request.client().isUnicast()
          && (request.relayed() || request.client().equals(frame.sender()))) {
        overhear(
            request.client(), Notebook.Page.of(Voice.DHCP4, request.name(), request.identity()));
      }
      return;
    }
    if (frame.onLink() && frame.payload() instanceof Payload.Dhcp6Request request) {
      overhear(frame.sender(), Notebook.Page.of(Voice.DHCP6, request.name(), request.identity()));
    } else if (frame.onLink()
        && frame.payload() instanceof Payload.Registration registration
        && registration.address().equals(frame.source())) {
      overhear(frame.sender(), Notebook.Page.of(Voice.DHCP6, registration.name(), null));
    }
    heardOn.hear(frame);
  }

  /** Takes a row of the kernel's neighbour table. */
  public void neighbour(String link, IpAddress address, Mac mac) {
    link(link).neighbour(address, mac);
  }

  /** Takes the present content of all lease files. */
  public void leases(List<Lease> leases) {
    notebook.replace(
        leases,
        this::tell,
        (address, lease) -> links.values().forEach(link -> link.leased(address, lease)));
  }

  /** Carries out a Resolver's order, unless it is about a link that is not watched. */
  public void order(Order order) {
    Optional.ofNullable(links.get(order.link())).ifPresent(link -> link.obey(order));
  }

  /** Takes from a recall only what the host has said, and only if the host is known here. */
  void remind(Order.Recall recall) {
    Optional.ofNullable(links.get(recall.link())).ifPresent(link -> link.remind(recall));
  }

  /** Reports the whole present state to one Resolver. */
  void restate(Consumer<Report> resolver) {
    links.values().forEach(link -> link.restate(resolver));
  }

  private void overhear(Mac mac, Notebook.Page news) {
    notebook.overhear(mac, news);
    tell(mac, news);
  }

  private void tell(Mac mac, Notebook.Page news) {
    links.values().forEach(link -> link.dhcpNews(mac, news));
  }

  private Link link(String name) {
    return requireNonNull(links.get(name), name);
  }
}
