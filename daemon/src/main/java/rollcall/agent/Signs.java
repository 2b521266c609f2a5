package rollcall.agent;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.report.Evidence;
import rollcall.report.Voice;
import rollcall.wire.Frame;
import rollcall.wire.Payload;

/** Reads what a frame shows of hosts, their addresses and their names. */
final class Signs {
  private final Link link;
  private final Roster roster;
  private final Trials trials;
  private final Prober prober;
  private final Timeline timeline;
  private final boolean probing;

  Signs(
      Link link, Roster roster, Trials trials, Prober prober, Timeline timeline, boolean probing) {
    this.link = link;
    this.roster = roster;
    this.trials = trials;
    this.prober = prober;
    this.timeline = timeline;
    this.probing = probing;
  }

  void read(Frame frame) {
    Payload payload = frame.payload();
    if (payload instanceof Payload.Advertisement advertisement) {
      trials.advertised(frame.sender(), advertisement.target());
    } else if (payload instanceof Payload.Dhcp6Reply reply && frame.onLink()) {
      granted(frame, reply);
    }
    if (!link.isOtherHost(frame.sender())) {
      return;
    }
    if (payload instanceof Payload.Solicitation solicitation
        && frame.source().equals(IpAddress.UNSPECIFIED)) {
      dad(frame.sender(), solicitation.target());
      return;
    }
    Candidate source = hint(frame.sender(), frame.source(), frame.onLink());
    boolean namesItself = frame.onLink() && payload instanceof Payload.NameRecords;
    Station station = namesItself ? link.enrol(frame.sender()) : roster.station(frame.sender());
    if (station == null) {
      return;
    }
    roster.secondSign(station);
    boolean fromOwnAddress = source != null && source.confirmed;
    if (source != null && fromOwnAddress) {
      link.heard(source);
    }
    if (source != null && isPick(payload) && Classifier.isOpen(source)) {
      boolean mayBeOld = payload instanceof Payload.GroupEchoReply reply && reply.toAll();
      Inquiry.picked(source, timeline.now(), mayBeOld);
    }
    if (frame.onLink() || fromOwnAddress) {
      spoken(station, frame);
    }
  }

  /** With probes there is a clean test; a program's own choice of source would only confuse it. */
  private boolean isPick(Payload payload) {
    return payload instanceof Payload.GroupEchoReply
        || (!probing && payload instanceof Payload.Traffic traffic && traffic.opensExchange());
  }

  private void dad(Mac sender, IpAddress target) {
    Station station = link.isOwn(target) ? null : link.enrol(sender);
    if (station != null) {
      if (!station.candidates.isEmpty() && station.find(target) == null) {
        roster.secondSign(station);
      }
      trials.dad(station, target);
    }
  }

  /** Follows up a sign of an address. What may have been routed counts only inside the prefixes. */
  @Nullable Candidate hint(Mac mac, IpAddress address, boolean firsthand) {
    Station station = roster.station(mac);
    boolean plausible =
        address.isAssignable()
            && !isAnycast(address)
            && (firsthand || (probing && link.isInside(address)))
            && !link.isOwn(address);
    if (!plausible) {
      return station == null ? null : station.find(address);
    }
    if (station == null && roster.owner(address) == null) {
      station = link.enrol(mac);
    }
    return station == null ? null : trials.hint(station, address, firsthand);
  }

  /** Every router answers for this one (RFC 4291, section 2.6.1). */
  private static boolean isAnycast(IpAddress address) {
    return address.low() == 0;
  }

  private void spoken(Station station, Frame frame) {
    Payload payload = frame.payload();
    if (payload instanceof Payload.Advertisement advertisement) {
      advertised(station, advertisement);
    } else if (payload instanceof Payload.ListenerReport report
        && report.current()
        && station.inquiry != null) {
      station.inquiry.heard(report.groups(), timeline.now());
    } else if (payload instanceof Payload.NodeName reply
        && (!probing || prober.isOurs(reply.nonce()))) {
      named(station, reply, frame.source());
    } else if (payload instanceof Payload.NodeAddresses reply
        && (!probing || prober.isOurs(reply.nonce()))) {
      reply.addresses().stream()
          .limit(Roster.ADDRESS_LIMIT)
          .forEach(address -> prove(listed(station, address), Evidence.NODE_INFO));
    } else if (payload instanceof Payload.NameRecords records) {
      bound(station, records);
    } else if (payload instanceof Payload.Dhcp6Request request) {
      request.leased().stream()
          .limit(Roster.ADDRESS_LIMIT)
          .forEach(address -> prove(hint(station.mac, address, false), Evidence.DHCP6));
    } else if (payload instanceof Payload.Registration registration
        && !registration.valid()
        && registration.address().equals(frame.source())) {
      Candidate released = station.find(registration.address());
      if (released != null) {
        trials.doubt(released, timeline.now() + Trials.DAD_MILLIS);
      }
    }
  }

  private void advertised(Station station, Payload.Advertisement advertisement) {
    if (advertisement.mac() != null && !advertisement.mac().equals(station.mac)) {
      return;
    }
    station.router |= advertisement.router();
    Candidate target = hint(station.mac, advertisement.target(), true);
    if (target != null && advertisement.solicited()) {
      trials.answered(target);
    }
  }

  private void named(Station station, Payload.NodeName reply, IpAddress source) {
    station.claim(Voice.NODE_INFO, reply.name());
    station.wakeBy(timeline.now());
    if (probing
        && station.interview != null
        && station.interview.isFirstAnswer(Voice.NODE_INFO)
        && (station.asked || !hasJustShownAll(station))) {
      prober.askNodeAddresses(station.mac, source);
    }
  }

  /** Whether it was seen joining, with a routable address and none whose kind is in doubt. */
  private static boolean hasJustShownAll(Station station) {
    boolean routable = false;
    for (Candidate candidate : station.candidates) {
      if (!candidate.didDad() || Classifier.isOpen(candidate)) {
        return false;
      }
      routable |= !candidate.address.isLinkLocal();
    }
    return routable;
  }

  /** A name is the sender's only if tied to an address of its own; reflectors repeat others'. */
  private void bound(Station station, Payload.NameRecords records) {
    Voice voice = records.protocol() == NameSource.MDNS ? Voice.MDNS : Voice.LLMNR;
    Interview interview = station.interview();
    Set<Name> own = new HashSet<>();
    for (Payload.Binding binding : records.bindings()) {
      if (isOwn(station, binding) && interview.offer(voice, binding)) {
        own.add(binding.name());
        if (probing && binding.reverse() && interview.isFirstAnswer(voice)) {
          prober.askDns(station.mac, records.protocol(), Type.AAAA, List.of(binding.name()));
        }
      }
    }
    for (Payload.Binding binding : records.bindings()) {
      if (binding.address() != null && own.contains(binding.name())) {
        listed(station, binding.address());
      }
    }
    station.wakeBy(timeline.now());
  }

  /** Avahi speaks as soon as DAD ends, which may be before the address is confirmed here. */
  private static boolean isOwn(Station station, Payload.Binding binding) {
    IpAddress address = binding.address();
    Candidate known = address == null ? null : station.find(address);
    return binding.ofSender()
        || (known != null && Classifier.isReal(known))
        || (address != null && address.low() == station.mac.eui64());
  }

  /** A host lists the addresses of its other cards too, which a probe here would sort out. */
  private @Nullable Candidate listed(Station station, IpAddress address) {
    boolean otherCard = address.isLinkLocal() ? station.contact() != null : !link.isInside(address);
    return otherCard ? station.find(address) : hint(station.mac, address, true);
  }

  private void granted(Frame frame, Payload.Dhcp6Reply reply) {
    Candidate client = roster.owner(frame.destination());
    Mac mac = client == null ? frame.receiver() : client.station.mac;
    Station station = link.isOtherHost(mac) ? link.enrol(mac) : null;
    if (station != null) {
      reply.leased().stream()
          .filter(IpAddress::isAssignable)
          .limit(Roster.ADDRESS_LIMIT)
          .forEach(address -> trials.leased(station, address));
    }
  }

  private void prove(@Nullable Candidate candidate, Evidence proof) {
    if (candidate != null && !candidate.address.isLinkLocal()) {
      Classifier.prove(candidate, proof);
      candidate.station.wakeBy(timeline.now());
    }
  }
}
