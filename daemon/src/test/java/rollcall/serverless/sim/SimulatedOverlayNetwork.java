package rollcall.serverless.sim;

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
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.net.IpAddress;
import rollcall.serverless.common.UdpDatagram;
import rollcall.serverless.overlay.AuthoritativeZones;
import rollcall.serverless.overlay.GatewayPreference;
import rollcall.serverless.overlay.OverlayNode;
import rollcall.serverless.overlay.OverlayNodeSettings;
import rollcall.serverless.overlay.OverlayRouteView;
import rollcall.sim.TestPackets;
import rollcall.wire.TsigKey;

/** Overlay servers on a network in virtual time, where a datagram takes 5 to 50 ms. */
public final class SimulatedOverlayNetwork {
  public static final TsigKey KEY =
      new TsigKey(TSIG.HMAC_SHA256, TestPackets.name("group"), new byte[32]);

  public final SimulatedRadioMedium medium;
  public final Map<IpAddress, Member> members = new LinkedHashMap<>();
  public Consumer<UdpDatagram> tap = datagram -> {};
  public BiPredicate<IpAddress, IpAddress> reaches = (from, to) -> true;
  public int gateways = 2;
  public int extraDelay;

  /** A server, whose every zone has the host {@code www}, or a PTR at each address. */
  public final class Member {
    public final IpAddress address;
    public final List<Name> zones;
    public OverlayNode node;
    public boolean up;
    public GatewayPreference preference = GatewayPreference.NORMAL;
    public AuthoritativeZones records = this::syntheticAnswer;

    /** The queries that have come to it. */
    public long queries;

    private Member(IpAddress address, List<Name> zones) {
      this.address = address;
      this.zones = zones;
    }

    private DnsAnswer syntheticAnswer(Name zone, DnsQuestion question) {
      Name name = question.name();
      return question.type() == Type.PTR
          ? DnsAnswer.of(List.of(SimulatedRadioMedium.record(name + " 0 PTR " + host())))
          : name.getLabelString(0).equals("www")
              ? DnsAnswer.of(List.of(new TXTRecord(name, DClass.IN, 0, zone.toString(true))))
              : new DnsAnswer(
                  Rcode.NXDOMAIN,
                  List.of(),
                  List.of(SimulatedRadioMedium.record(zone + " 0 SOA a. b. 1 1 1 1 0")));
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

    public Member start(TsigKey key, Member... through) {
      up = true;
      node =
          new OverlayNode(
              new OverlayNodeSettings(address, 5372, zones, gateways, preference),
              key,
              medium.timeline,
              medium.random,
              new OverlayNode.Outputs(
                  SimulatedOverlayNetwork.this::send,
                  new AuthoritativeZones() {
                    @Override
                    public DnsAnswer answer(Name zone, DnsQuestion question) {
                      return records.answer(zone, question);
                    }

                    @Override
                    public boolean matchesWildcard(Name zone, Name name) {
                      return records.matchesWildcard(zone, name);
                    }
                  }));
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
      return SimulatedRadioMedium.text(medium.ask(node, name, Type.TXT));
    }

    public boolean isAnswer(LookupResult result) {
      return SimulatedRadioMedium.text(result)
          .equals(List.of("NOERROR", "TXT " + zones.get(0).toString(true)));
    }

    public int layer() {
      return node.routes().get(0).layer();
    }

    @Override
    public String toString() {
      return zones.get(0) + " (" + address + ")";
    }
  }

  public SimulatedOverlayNetwork(long seed) {
    medium = new SimulatedRadioMedium(seed);
  }

  /** A server that has not started. */
  public Member add(String... zones) {
    IpAddress address = new IpAddress(0x2001_0db8_0000_0000L, medium.random.nextLong());
    members.put(address, new Member(address, Stream.of(zones).map(TestPackets::name).toList()));
    return members.get(address);
  }

  /** Servers that have not started, in as many zones of depth two to five under four top labels. */
  public List<Member> addRandomServers(int count, int branches) {
    Set<String> zones = new LinkedHashSet<>();
    while (zones.size() < count) {
      String zone = "t" + medium.random.nextInt(4);
      for (int depth = 2 + medium.random.nextInt(4); depth > 1; depth--) {
        zone = "z" + medium.random.nextInt(branches) + "." + zone;
      }
      zones.add(zone);
    }
    List<String> shuffled = new ArrayList<>(zones);
    Collections.shuffle(shuffled, medium.random);
    return shuffled.stream().map(this::add).toList();
  }

  public List<Member> live() {
    return members.values().stream().filter(member -> member.up).toList();
  }

  public <T> T pickRandom(List<T> list) {
    return list.get(medium.random.nextInt(list.size()));
  }

  private void send(UdpDatagram out) {
    tap.accept(out);
    medium.frames++;
    if (medium.random.nextDouble() >= medium.loss && reaches.test(out.local(), out.remote())) {
      medium
          .timeline
          .timer(() -> deliver(out))
          .set(medium.timeline.now() + 5 + extraDelay + medium.random.nextInt(46));
    }
  }

  /** Hands over a datagram as its sender wrote it. */
  public void deliver(UdpDatagram out) {
    Member to = members.get(out.remote());
    if (to != null && to.up) {
      long sent = medium.frames;
      to.node.receive(new UdpDatagram("", out.remote(), out.local(), 5372, 64, out.payload()));
      to.queries += out.payload()[2] == 0 && medium.frames - sent > 1 ? 1 : 0;
    }
  }

  /** One look-up of one server's host by another. */
  public record CompletedLookup(Member from, Member to, LookupResult result) {
    public boolean found() {
      return to.isAnswer(result);
    }
  }

  /** Runs these look-ups, 500 a second. */
  public List<CompletedLookup> runLookups(List<List<Member>> pairs) {
    List<CompletedLookup> completed = new ArrayList<>();
    for (List<Member> pair : pairs) {
      pair.get(0)
          .node
          .ask(
              new DnsQuestion(TestPackets.name(pair.get(1).host()), Type.TXT),
              result -> completed.add(new CompletedLookup(pair.get(0), pair.get(1), result)));
      medium.run(2);
    }
    while (completed.size() < pairs.size()) {
      medium.run(10);
    }
    return completed;
  }

  public List<CompletedLookup> runLookups(int count) {
    List<Member> live = live();
    return runLookups(
        Stream.generate(() -> List.of(pickRandom(live), pickRandom(live))).limit(count).toList());
  }

  /** The look-ups that fail when every live server asks for every other. */
  public List<String> failures() {
    return runLookups(
            live().stream().flatMap(from -> live().stream().map(to -> List.of(from, to))).toList())
        .stream()
        .filter(lookup -> !lookup.found())
        .map(
            lookup ->
                lookup.from().host()
                    + " for "
                    + lookup.to().host()
                    + ": "
                    + SimulatedRadioMedium.text(lookup.result()))
        .toList();
  }

  /**
   * The groups that do not have the right number of gateways in the one above, by each live
   * server's own word.
   */
  public List<String> groupsWithWrongGateways() {
    Map<Name, Set<IpAddress>> below = new HashMap<>();
    Map<Name, Set<IpAddress>> above = new HashMap<>();
    live().stream()
        .flatMap(member -> member.node.routes().stream())
        .filter(row -> row.type() == OverlayRouteView.Type.SELF)
        .forEach(
            position -> {
              for (Name group = position.zone(); group.labels() > 1; group = new Name(group, 1)) {
                below.computeIfAbsent(group, empty -> new HashSet<>()).add(position.address());
                if (position.layer() < group.labels() - 1) {
                  above.computeIfAbsent(group, empty -> new HashSet<>()).add(position.address());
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
