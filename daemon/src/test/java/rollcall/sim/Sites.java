package rollcall.sim;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.TSIG;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.overlay.EntryView;
import rollcall.overlay.OverlayNode;
import rollcall.overlay.Zones;
import rollcall.wire.Datagram;
import rollcall.wire.Key;
import rollcall.zone.Answer;
import rollcall.zone.Finding;
import rollcall.zone.Question;

/** Overlay servers on a network in virtual time, where a datagram takes 5 to 50 ms. */
public final class Sites {
  public static final Key KEY = new Key(TSIG.HMAC_SHA256, Packets.name("group"), new byte[32]);

  public final Air air;
  public final Map<IpAddress, Member> members = new LinkedHashMap<>();
  public Consumer<Datagram> tap = datagram -> {};
  public BiPredicate<IpAddress, IpAddress> reaches = (from, to) -> true;
  public int gateways = 2;
  public int extraDelay;

  /** A server, whose every zone has the host {@code www}, or a PTR at each address. */
  public final class Member {
    public final IpAddress address;
    public final List<Name> zones;
    public OverlayNode node;
    public boolean up;
    public Zones records = this::made;

    /** The queries that have come to it. */
    public long queries;

    private Member(IpAddress address, List<Name> zones) {
      this.address = address;
      this.zones = zones;
    }

    private Answer made(Name zone, Question question) {
      Name name = question.name();
      return question.type() == Type.PTR
          ? Answer.of(List.of(Air.record(name + " 0 PTR " + host())))
          : name.getLabelString(0).equals("www")
              ? Answer.of(List.of(new TXTRecord(name, DClass.IN, 0, zone.toString(true))))
              : new Answer(
                  Rcode.NXDOMAIN, List.of(), List.of(Air.record(zone + " 0 SOA a. b. 1 1 1 1 0")));
    }

    public String host() {
      return "www." + zones.get(0);
    }

    public int depth() {
      return zones.get(0).labels() - 1;
    }

    public Member start(Member... through) {
      return start(KEY, through);
    }

    public Member start(Key key, Member... through) {
      up = true;
      node =
          new OverlayNode(
              new rollcall.overlay.Site(address, 5372, zones, gateways),
              key,
              air.timeline,
              air.random,
              new OverlayNode.Outlets(
                  Sites.this::send, (zone, question) -> records.answer(zone, question)));
      node.join(Stream.of(through).map(other -> other.address).toList(), false);
      return this;
    }

    public void kill() {
      up = false;
      node.stop();
    }

    public void leave() {
      node.leave(this::kill);
    }

    public List<String> ask(String name) {
      return Air.text(air.ask(node, name, Type.TXT));
    }

    public boolean isAnswer(Finding finding) {
      return Air.text(finding).equals(List.of("NOERROR", "TXT " + zones.get(0).toString(true)));
    }

    public int layer() {
      return node.routes().get(0).layer();
    }

    @Override
    public String toString() {
      return zones.get(0) + " (" + address + ")";
    }
  }

  public Sites(long seed) {
    air = new Air(seed);
  }

  /** A server that has not started. */
  public Member add(String... zones) {
    IpAddress address = new IpAddress(0x2001_0db8_0000_0000L, air.random.nextLong());
    members.put(address, new Member(address, Stream.of(zones).map(Packets::name).toList()));
    return members.get(address);
  }

  /** Servers that have not started, in as many zones of depth two to five under four top labels. */
  public List<Member> scatter(int count, int branches) {
    Set<String> zones = new LinkedHashSet<>();
    while (zones.size() < count) {
      String zone = "t" + air.random.nextInt(4);
      for (int depth = 2 + air.random.nextInt(4); depth > 1; depth--) {
        zone = "z" + air.random.nextInt(branches) + "." + zone;
      }
      zones.add(zone);
    }
    List<String> shuffled = new ArrayList<>(zones);
    Collections.shuffle(shuffled, air.random);
    return shuffled.stream().map(this::add).toList();
  }

  public List<Member> live() {
    return members.values().stream().filter(member -> member.up).toList();
  }

  public <T> T any(List<T> list) {
    return list.get(air.random.nextInt(list.size()));
  }

  private void send(Datagram out) {
    tap.accept(out);
    air.frames++;
    if (air.random.nextDouble() >= air.loss && reaches.test(out.local(), out.remote())) {
      air.timeline
          .timer(() -> deliver(out))
          .set(air.timeline.now() + 5 + extraDelay + air.random.nextInt(46));
    }
  }

  /** Hands over a datagram as its sender wrote it. */
  public void deliver(Datagram out) {
    Member to = members.get(out.remote());
    if (to != null && to.up) {
      long sent = air.frames;
      to.node.receive(new Datagram("", out.remote(), out.local(), 5372, 64, out.payload()));
      to.queries += out.payload()[2] == 0 && air.frames - sent > 1 ? 1 : 0;
    }
  }

  /** One look-up of one server's host by another. */
  public record Trip(Member from, Member to, Finding finding) {
    public boolean found() {
      return to.isAnswer(finding);
    }
  }

  /** Runs these look-ups, 500 a second. */
  public List<Trip> travel(List<List<Member>> pairs) {
    List<Trip> trips = new ArrayList<>();
    for (List<Member> pair : pairs) {
      pair.get(0)
          .node
          .ask(
              new Question(Packets.name(pair.get(1).host()), Type.TXT),
              finding -> trips.add(new Trip(pair.get(0), pair.get(1), finding)));
      air.run(2);
    }
    while (trips.size() < pairs.size()) {
      air.run(10);
    }
    return trips;
  }

  public List<Trip> travel(int count) {
    List<Member> live = live();
    return travel(Stream.generate(() -> List.of(any(live), any(live))).limit(count).toList());
  }

  /** The look-ups that fail when every live server asks for every other. */
  public List<String> failures() {
    return travel(
            live().stream().flatMap(from -> live().stream().map(to -> List.of(from, to))).toList())
        .stream()
        .filter(trip -> !trip.found())
        .map(
            trip ->
                trip.from().host() + " for " + trip.to().host() + ": " + Air.text(trip.finding()))
        .toList();
  }

  /**
   * The groups that do not have the right number of gateways in the one above, by each live
   * server's own word.
   */
  public List<String> misshapen() {
    Map<Name, Set<IpAddress>> below = new HashMap<>();
    Map<Name, Set<IpAddress>> above = new HashMap<>();
    live().stream()
        .flatMap(member -> member.node.routes().stream())
        .filter(row -> row.type() == EntryView.Type.SELF)
        .forEach(
            seat -> {
              for (Name group = seat.zone(); group.labels() > 1; group = new Name(group, 1)) {
                below.computeIfAbsent(group, empty -> new HashSet<>()).add(seat.address());
                if (seat.layer() < group.labels() - 1) {
                  above.computeIfAbsent(group, empty -> new HashSet<>()).add(seat.address());
                }
              }
            });
    return below.keySet().stream()
        .filter(
            group ->
                above.getOrDefault(group, Set.of()).size()
                    != Math.min(gateways, below.get(group).size()))
        .map(Name::toString)
        .toList();
  }
}
