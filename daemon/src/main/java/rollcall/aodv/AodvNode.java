package rollcall.aodv;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import rollcall.loop.Recent;
import rollcall.loop.Schedule;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Nic;
import rollcall.net.ReverseName;
import rollcall.wire.Datagram;
import rollcall.wire.IpPacket;
import rollcall.wire.MalformedException;
import rollcall.zone.Answer;
import rollcall.zone.Askers;
import rollcall.zone.Finding;
import rollcall.zone.Means;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;
import rollcall.zone.Way;

/**
 * One node of the mesh: a router for each prefix, and names over them. The thread that owns the
 * schedule owns it.
 */
public final class AodvNode implements Way {
  private final Schedule schedule;
  private final RandomGenerator random;
  private final MessageCounts counts = new MessageCounts();
  private final List<Router> routers = new ArrayList<>();
  private final NameResponder responder;
  private final Askers askers;
  private final Map<Question, NameSearch> searches = new HashMap<>();

  /**
   * The names that have just been found, and for which type. Silence about another means only that
   * they lack it.
   */
  private final Recent<Name, Integer> living;

  /**
   * What a node acts through.
   *
   * @param outside a gateway's DNS server, which must answer on the node's thread
   */
  public record Outlets(Consumer<Datagram> socket, Kernel kernel, @Nullable Way outside) {}

  /** A node with no link up yet. */
  public AodvNode(
      Mesh mesh, Sequence sequence, Schedule schedule, RandomGenerator random, Outlets outlets) {
    this.schedule = schedule;
    this.random = random;
    responder = new NameResponder(mesh, routers, schedule, sequence, outlets.outside());
    askers = new Askers(Means.AODV, schedule::now, this::search);
    living = new Recent<>(1024, schedule::now);
    mesh.prefixes()
        .forEach(
            prefix ->
                routers.add(
                    new Router(
                        new Radio(prefix, schedule, counts, outlets.socket()),
                        schedule,
                        sequence,
                        outlets.kernel(),
                        new NameMessages())));
  }

  /** Takes the links that are up. */
  public void update(List<Nic> nics) {
    routers.forEach(router -> router.update(nics));
  }

  /** This node's address in each prefix that it has one in. */
  public Map<IpPrefix, IpAddress> addresses() {
    return routers.stream()
        .map(router -> router.radio)
        .filter(Radio::isUp)
        .collect(Collectors.toMap(radio -> radio.prefix, Radio::self));
  }

  /** Every route, valid or remembered, by destination. */
  public List<RouteView> routes() {
    return routers.stream()
        .flatMap(router -> router.table.views())
        .sorted(Comparator.comparing(RouteView::destination))
        .toList();
  }

  /** What has become of its messages. */
  public MessageCounts counts() {
    return counts;
  }

  /** Takes a datagram from its port. */
  public void receive(Datagram datagram) {
    IpAddress sender = datagram.remote();
    if (routers.stream().anyMatch(router -> router.radio.isOwn(sender))) {
      return;
    }
    counts.add(MessageCounts.Fate.RECEIVED);
    try {
      Control message = Codec.decode(datagram.payload(), sender.toBytes().length);
      List<Router> concerned =
          routers.stream().filter(router -> isFor(router.radio, message, datagram)).toList();
      concerned.forEach(router -> router.receive(message, datagram));
      if (concerned.isEmpty()) {
        counts.add(MessageCounts.Fate.OFF_TOPIC);
      }
    } catch (MalformedException e) {
      counts.add(MessageCounts.Fate.MALFORMED);
    }
  }

  private static boolean isFor(Radio radio, Control message, Datagram datagram) {
    IpAddress sender = datagram.remote();
    IpPrefix prefix = radio.prefix;
    boolean neighbour = prefix.contains(sender) || (sender.isLinkLocal() && !prefix.base().isV4());
    if (!radio.isUp() || !radio.hasLink(datagram.link()) || !neighbour) {
      return false;
    }
    if (message instanceof Control.Request request) {
      return prefix.contains(request.originator())
          && (prefix.contains(request.destination())
              || request.destination().equals(sender.unspecified()));
    }
    return !(message instanceof Control.Reply reply)
        || (prefix.contains(reply.destination())
            && (prefix.contains(reply.originator()) || Radio.isEveryone(datagram.local())));
  }

  /** Takes the addresses of a data packet that has left or come on a link. */
  public void traffic(IpAddress source, IpAddress destination, boolean leaving) {
    routers.stream()
        .filter(router -> router.radio.prefix.contains(destination))
        .forEach(router -> router.traffic(source, destination, leaving));
  }

  /** Takes a packet for which the kernel had no route. */
  public void unroutable(IpPacket packet) {
    routers.stream()
        .filter(router -> router.radio.isOtherNode(packet.destination()))
        .forEach(router -> router.unroutable(packet));
  }

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    Optional<Answer> own = responder.own(question);
    if (own.isPresent() && question.type() != Type.SRV) {
      asker.accept(new Finding(own.get(), Means.AODV, null, 0, false));
    } else {
      askers.ask(question, asker);
    }
  }

  private void search(Question question) {
    List<Router> up = routers.stream().filter(router -> router.radio.isUp()).toList();
    Optional<IpAddress> version = NameExtensions.versionFor(question);
    List<Router> fitting =
        up.stream()
            .filter(router -> version.equals(Optional.of(router.radio.self().unspecified())))
            .toList();
    Map<Router, Control.Extension> requests = new LinkedHashMap<>();
    for (Router router : up) {
      NameExtensions.request(question, router.radio.self().unspecified(), random.nextInt(0x10000))
          .ifPresent(request -> requests.put(router, request));
    }
    if (requests.isEmpty()) {
      // No node can have a name that is too long to ask for.
      askers.answer(
          question, Finding.here(up.isEmpty() ? Answer.FAILED : Answer.NO_NAME, Means.AODV), 0);
      return;
    }
    NameSearch search =
        new NameSearch(question, requests, schedule, finding -> conclude(question, finding));
    searches.put(question, search);
    search.start(fitting.isEmpty() ? up.subList(0, 1) : fitting);
    responder
        .own(question)
        .ifPresentOrElse(
            answer -> search.offer(answer, null, 0, true),
            () -> responder.askOutside(question, answer -> search.offer(answer, null, 0, false)));
  }

  private void conclude(Question question, Finding finding) {
    searches.remove(question);
    Answer answer = finding.answer();
    if (answer.rcode() == Rcode.NOERROR) {
      living.put(question.name(), question.type(), 1000 * Mesh.TTL);
    }
    Integer foundFor = living.get(question.name());
    boolean lacksType =
        answer.rcode() == Rcode.NXDOMAIN && foundFor != null && foundFor != question.type();
    // Whatever a node has said is kept, a failure too, as it would not say it again and again.
    askers.answer(
        question,
        finding.with(lacksType ? Answer.of(List.of()) : responder.nearestFirst(answer)),
        finding.hops() == null ? 0 : Mesh.TTL);
  }

  /** Removes its routes; whoever waits for an answer gets a failure. */
  public void stop() {
    schedule.stop();
    routers.forEach(Router::stop);
    askers.dismiss();
  }

  private final class NameMessages implements Router.Names {
    @Override
    public boolean requested(Router router, Control.Request request) {
      try {
        NameExtensions.asked(request)
            .ifPresent(asked -> responder.requested(router, request.originator(), asked));
        return true;
      } catch (MalformedException e) {
        counts.add(MessageCounts.Fate.MALFORMED);
        return false;
      }
    }

    @Override
    public void replied(Control.Reply reply) {
      try {
        NameExtensions.told(reply)
            .ifPresent(
                told -> {
                  NameSearch search = searches.get(told.question());
                  if (search == null) {
                    counts.add(MessageCounts.Fate.UNASKED);
                  } else {
                    search.offer(
                        told.answer(), reply.destination(), reply.hops(), isLocal(told, reply));
                  }
                });
      } catch (MalformedException e) {
        counts.add(MessageCounts.Fate.MALFORMED);
      }
    }

    /**
     * Section 4.4: an owner names itself. A wrapped answer need not name anyone, but only a
     * gateway's has no sequence number.
     */
    private static boolean isLocal(NameExtensions.Told told, Control.Reply reply) {
      Name name = told.question().name();
      return told.wrapped()
          ? reply.sequence() != 0
          : name.equals(ReverseName.of(reply.destination()))
              || told.answer().answers().contains(reply.destination().recordAt(name, Mesh.TTL));
    }
  }
}
