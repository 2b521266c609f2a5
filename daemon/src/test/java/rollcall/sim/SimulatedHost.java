package rollcall.sim;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;

/** A host's network stack, as far as an Agent can tell: frames in, frames out. */
public final class SimulatedHost {
  /** The MAC that the link sees. */
  public final Mac mac;

  /** Its own, which differs behind an extender. */
  public final Mac card;

  /** The addresses that it answers solicitations for as Linux's proxy_ndp does. */
  public final Set<IpAddress> proxied = new HashSet<>();

  /** Those that it answers for as Apple's sleep proxy does. */
  public final Set<IpAddress> sleeping = new HashSet<>();

  /** The addresses that have passed DAD. */
  public final Set<IpAddress> addresses = new LinkedHashSet<>();

  public final Set<IpAddress> temporary = new HashSet<>();
  public final Set<IpAddress> tentative = new HashSet<>();
  public final Set<NameSource> nameSources = EnumSet.noneOf(NameSource.class);

  /** Frames that wait until a solicitation from a routable address gives away its MAC. */
  public final List<byte[]> queued = new ArrayList<>();

  /** Its IPv4 addresses, and those that it answers ARP for as a proxy. */
  public final Set<IpAddress> ipv4 = new LinkedHashSet<>();

  public final Set<IpAddress> proxiedIpv4 = new HashSet<>();

  /** Whether it answers name queries only over IPv4, as Avahi does with use-ipv6=no. */
  public boolean namesOverIpv4Only;

  public String name = "";
  public IpAddress linkLocal;
  public boolean answersEcho = true;
  public int missedQueries;
  public boolean prefersStable;
  public boolean awake = true;
  public boolean router;
  public boolean sendsIcmpErrors = true;

  /** DHCPv4 option 61, if it sends one. */
  public byte[] clientId = {};

  /** The name that it gives DHCP, if that is another. */
  public String dhcpName;

  public SimulatedHost(Mac mac) {
    this(mac, mac);
  }

  /** A host behind an extender that gives it its own MAC. */
  public SimulatedHost(Mac mac, Mac card) {
    this.mac = mac;
    this.card = card;
    linkLocal = new IpAddress(IpAddress.LINK_LOCAL_HIGH, card.eui64());
  }

  /** Makes its client identifier one of RFC 4361. */
  public SimulatedHost withDuid(String hex, int iaid) {
    clientId = TestPackets.bytes("ff 0000", TestPackets.u16(iaid), hex);
    return this;
  }

  public byte[] dhcpRequest() {
    byte[] hostName = TestPackets.option4(12, (dhcpName == null ? name : dhcpName).getBytes(UTF_8));
    return TestPackets.dhcp4(
        mac,
        1,
        mac,
        false,
        clientId.length == 0
            ? hostName
            : TestPackets.bytes(hostName, TestPackets.option4(61, clientId)));
  }

  public SimulatedHost named(String claimed, NameSource... sources) {
    name = claimed;
    nameSources.addAll(List.of(sources));
    return this;
  }

  public IpAddress eui64(long prefix) {
    return new IpAddress(prefix, card.eui64());
  }

  /** Its replies to a frame. */
  public List<byte[]> receive(byte[] frame) {
    ByteBuffer in = ByteBuffer.wrap(frame);
    if (awake && in.getChar(12) != 0x86dd && ((frame[0] & 1) != 0 || macAt(frame, 0).equals(mac))) {
      return receiveIpv4(frame);
    }
    if (!awake
        || frame.length < 62
        || in.getChar(12) != 0x86dd
        || !((frame[0] & 1) != 0 || macAt(frame, 0).equals(mac))) {
      return List.of();
    }
    Mac peer = macAt(frame, 6);
    IpAddress source = addressAt(frame, 22);
    IpAddress destination = addressAt(frame, 38);
    boolean forUs =
        addresses.contains(destination)
            || destination.equals(IpAddress.ALL_NODES)
            || addresses.stream().anyMatch(own -> own.solicitedNode().equals(destination));
    if (frame[20] == 17) {
      int port = in.getChar(56);
      return namesOverIpv4Only
          ? List.of()
          : answerName(port, Arrays.copyOfRange(frame, 62, frame.length))
              .map(
                  answer ->
                      TestPackets.ipv6(
                          mac,
                          peer,
                          linkLocal,
                          source,
                          17,
                          TestPackets.udp(port, in.getChar(54), answer)))
              .stream()
              .toList();
    }
    if (!forUs || proxied.contains(addressAt(frame, 62))) {
      return answerAsProxy(frame, peer, source, destination);
    }
    if (frame[20] == 0) {
      return frame[62] == (byte) 130 && missedQueries-- <= 0 ? List.of(mldReport()) : List.of();
    }
    if (frame[54] == (byte) 135 && !source.isLinkLocal() && !queued.isEmpty()) {
      List<byte[]> replies = new ArrayList<>(queued);
      queued.clear();
      replies.addAll(receive(frame));
      return replies;
    }
    return answerIcmp(frame, peer, source, destination);
  }

  private List<byte[]> answerIcmp(byte[] frame, Mac peer, IpAddress source, IpAddress destination) {
    return switch (frame[54] & 0xff) {
      case 135 ->
          !addresses.contains(addressAt(frame, 62))
              ? List.of()
              : List.of(
                  source.equals(IpAddress.UNSPECIFIED)
                      ? TestPackets.advertisement(
                          mac, TestPackets.GROUP, addressAt(frame, 62), IpAddress.ALL_NODES)
                      : advertise(peer, addressAt(frame, 62), addressAt(frame, 62), source));
      case 128 ->
          answersEcho
              ? List.of(
                  TestPackets.ipv6(
                      mac,
                      peer,
                      destination.isMulticast() ? sourceFor(source) : destination,
                      source,
                      58,
                      TestPackets.bytes("8100 0000", Arrays.copyOfRange(frame, 58, frame.length))))
              : List.of();
      case 139 ->
          nameSources.contains(NameSource.NODE_INFO)
                  && source.isLinkLocal()
                  && addressAt(frame, 70).equals(destination)
              ? List.of(
                  TestPackets.ipv6(
                      mac,
                      peer,
                      destination.isMulticast() ? linkLocal : destination,
                      source,
                      58,
                      nodeReply(frame)))
              : List.of();
      default -> List.of();
    };
  }

  private byte[] advertise(Mac peer, IpAddress from, IpAddress target, IpAddress destination) {
    String flags = !from.equals(target) ? "40" : router ? "e0" : "60";
    return TestPackets.ipv6(
        mac,
        peer,
        from,
        destination,
        58,
        TestPackets.bytes("8800 0000", flags, "000000", target, "0201", mac));
  }

  private List<byte[]> answerAsProxy(
      byte[] frame, Mac peer, IpAddress source, IpAddress destination) {
    IpAddress target = addressAt(frame, 62);
    if (frame[54] == (byte) 135
        && !source.equals(IpAddress.UNSPECIFIED)
        && (proxied.contains(target) || sleeping.contains(target))) {
      return List.of(
          advertise(peer, proxied.contains(target) ? linkLocal : target, target, source));
    }
    return frame[21] == 1 && proxied.contains(destination) && sendsIcmpErrors
        ? List.of(
            TestPackets.ipv6(
                mac,
                peer,
                linkLocal,
                source,
                58,
                TestPackets.bytes(
                    "0300 0000 00000000", Arrays.copyOfRange(frame, 14, frame.length))))
        : List.of();
  }

  public static Mac macAt(byte[] frame, int at) {
    return new Mac(ByteBuffer.wrap(frame).getLong(at) >>> 16);
  }

  private static IpAddress addressAt(byte[] frame, int at) {
    return IpAddress.of(
        Arrays.copyOfRange(frame, Math.min(at, frame.length), Math.min(at, frame.length) + 16));
  }

  /** RFC 6724: the same prefix, then temporary before stable, then the newest. */
  private IpAddress sourceFor(IpAddress peer) {
    List<IpAddress> same = addresses.stream().filter(own -> own.high() == peer.high()).toList();
    List<IpAddress> near =
        !same.isEmpty()
            ? same
            : addresses.stream().filter(own -> own.high() >>> 16 == peer.high() >>> 16).toList();
    List<IpAddress> preferred =
        near.stream().filter(own -> temporary.contains(own) != prefersStable).toList();
    List<IpAddress> best = preferred.isEmpty() ? near : preferred;
    return best.isEmpty() ? linkLocal : best.get(best.size() - 1);
  }

  private byte[] mldReport() {
    List<byte[]> records =
        Stream.concat(addresses.stream(), tentative.stream())
            .map(IpAddress::solicitedNode)
            .distinct()
            .map(group -> TestPackets.bytes("0200 0000", group))
            .toList();
    return TestPackets.ipv6(
        mac,
        TestPackets.GROUP,
        linkLocal,
        IpAddress.linkGroup(0x16),
        58,
        TestPackets.bytes(
            "8f00 0000 0000",
            TestPackets.u16(records.size()),
            TestPackets.bytes(records.toArray())));
  }

  private byte[] nodeReply(byte[] query) {
    byte[] data =
        query[59] == 2
            ? TestPackets.bytes("00000000", TestPackets.labels(name), "00")
            : TestPackets.bytes(
                addresses.stream()
                    .filter(own -> !temporary.contains(own))
                    .map(own -> TestPackets.bytes("00000000", own))
                    .toArray());
    return TestPackets.bytes("8c00 0000", Arrays.copyOfRange(query, 58, 70), data);
  }

  private List<byte[]> receiveIpv4(byte[] frame) {
    ByteBuffer in = ByteBuffer.wrap(frame);
    Mac peer = macAt(frame, 6);
    IntFunction<IpAddress> at =
        offset -> IpAddress.of(Arrays.copyOfRange(frame, offset, offset + 4));
    if (in.getChar(12) == 0x0806) {
      IpAddress target = at.apply(38);
      boolean answers =
          frame[21] == 1
              && !target.equals(at.apply(28))
              && (ipv4.contains(target) || proxiedIpv4.contains(target));
      return answers ? List.of(Ipv4Packets.arp(mac, peer, true, target, at.apply(28))) : List.of();
    }
    if (ipv4.isEmpty()) {
      return List.of();
    }
    IpAddress own = ipv4.iterator().next();
    IpAddress source = at.apply(26);
    IpAddress destination = at.apply(30);
    if (frame[23] == 1 && frame[34] == 8 && answersEcho && ipv4.contains(destination)) {
      return List.of(
          Ipv4Packets.ip(
              mac,
              peer,
              destination,
              source,
              1,
              64,
              TestPackets.bytes("0000 0000", Arrays.copyOfRange(frame, 38, frame.length))));
    }
    if (frame[23] == 1 && frame[34] == 8 && sendsIcmpErrors && proxiedIpv4.contains(destination)) {
      return List.of(
          Ipv4Packets.ip(
              mac,
              peer,
              own,
              source,
              1,
              64,
              TestPackets.bytes("0b00 0000 00000000", Arrays.copyOfRange(frame, 14, 42))));
    }
    int port = in.getChar(36);
    if (frame[23] != 17 || in.getChar(34) == port) {
      return List.of();
    }
    Optional<byte[]> answer =
        port == 137 && nameSources.contains(NameSource.NETBIOS)
            ? Optional.of(Ipv4Packets.nodeStatus(name))
            : answerName(port, Arrays.copyOfRange(frame, 42, frame.length));
    return answer
        .map(
            data ->
                Ipv4Packets.ip(
                    mac, peer, own, source, 17, 64, TestPackets.udp(port, in.getChar(34), data)))
        .stream()
        .toList();
  }

  private Optional<byte[]> answerName(int port, byte[] query) {
    if (!(port == 5353 && nameSources.contains(NameSource.MDNS))
        && !(port == 5355 && nameSources.contains(NameSource.LLMNR))) {
      return Optional.empty();
    }
    String own = port == 5353 ? name + ".local" : name;
    List<Record> answers = new ArrayList<>();
    try {
      for (Record question : new Message(query).getSection(Section.QUESTION)) {
        if (question.getType() == Type.PTR
            && ReverseName.address(question.getName())
                .filter(asked -> addresses.contains(asked) || ipv4.contains(asked))
                .isPresent()) {
          answers.add(new PTRRecord(question.getName(), DClass.IN, 10, TestPackets.name(own)));
        } else if (question.getType() == Type.AAAA
            && question.getName().equals(TestPackets.name(own))) {
          addresses.forEach(address -> answers.add(TestPackets.aaaa(own, address)));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return answers.isEmpty() ? Optional.empty() : Optional.of(TestPackets.response(answers));
  }
}
