package rollcall.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import rollcall.agent.Agent;
import rollcall.agent.InterfaceState;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.wire.Frame;
import rollcall.wire.FrameDecoder;
import rollcall.wire.LinkType;
import rollcall.wire.MalformedException;
import rollcall.wire.Payload;

/** A link in virtual time: the router's interface and the hosts that are plugged in. */
public final class SimulatedLink {
  public final String name;
  public final long prefix;
  public final Mac routerMac;
  public final List<InterfaceState.OwnAddress> routerAddresses = new ArrayList<>();

  /** By their own cards. */
  public final Map<Mac, SimulatedHost> hosts = new LinkedHashMap<>();

  /** All that the Agent has sent. */
  public final List<byte[]> probes = new ArrayList<>();

  public boolean running = true;

  private final Environment environment;
  private final List<SimulatedHost> behindExtenders = new ArrayList<>();
  private final Map<SimulatedHost, Integer> connectCounts = new HashMap<>();

  /** What a link needs of its surroundings. */
  interface Environment {
    void after(long delay, Runnable action);

    /** Does something with the link's Agent, if it is running. */
    void withAgent(Consumer<Agent> action);
  }

  SimulatedLink(Environment environment, int number) {
    this.environment = environment;
    name = "br" + number;
    prefix = 0x2001_0db8_0000_0000L | (long) number << 16;
    routerMac = new Mac(0x02005e000000L + number);
    routerAddresses.add(
        new InterfaceState.OwnAddress(
            new IpAddress(IpAddress.LINK_LOCAL_HIGH, 1), 64, false, false));
    routerAddresses.add(new InterfaceState.OwnAddress(new IpAddress(prefix, 1), 64, false, false));
  }

  public IpAddress address(long id) {
    return new IpAddress(prefix, id);
  }

  /** An address of its IPv4 subnet. */
  public IpAddress ipv4(int last) {
    return Ipv4Packets.address((name.equals("br1") ? "192.0.2." : "198.51.100.") + last);
  }

  /** Gives the router the first address of that subnet. */
  public SimulatedLink withIpv4() {
    routerAddresses.add(new InterfaceState.OwnAddress(ipv4(1), 24, false, false));
    return this;
  }

  /**
   * Plugs in a host that has only IPv4, or gives one that is here an address, with no frame to show
   * it.
   */
  public SimulatedHost addSilently(SimulatedHost host, IpAddress address) {
    if (!hosts.containsKey(host.card)) {
      connect(host);
    }
    host.ipv4.add(address);
    return host;
  }

  /** Has the host ask for a lease and get it, in place of the address that it had. */
  public SimulatedHost lease(SimulatedHost host, IpAddress address, int seconds) {
    host.ipv4.clear();
    send(host.dhcpRequest());
    send(Ipv4Packets.ack(routerMac, host.mac, address, seconds));
    return addSilently(host, address);
  }

  /** Tells the Agent of changes to {@link #routerAddresses} and {@link #running}. */
  public void update() {
    environment.withAgent(
        agent ->
            agent.onInterfaceState(
                name,
                new InterfaceState(
                    running,
                    routerMac,
                    running ? List.copyOf(routerAddresses) : List.of(),
                    "router")));
  }

  /** Plugs a host in. It does DAD for its link-local address, DHCP, and DAD for the others. */
  public SimulatedHost join(SimulatedHost host, IpAddress... addresses) {
    connect(host);
    configure(host, host.linkLocal, 0);
    if (host.nameSources.contains(NameSource.DHCP)) {
      send(host.dhcpRequest());
    }
    List<IpAddress> all = addresses.length == 0 ? List.of(host.eui64(prefix)) : List.of(addresses);
    for (int i = 0; i < all.size(); i++) {
      configure(host, all.get(i), 1200 + 950 * i / Math.max(1, all.size() - 1));
    }
    return host;
  }

  /** Plugs in a host that did its DAD where nobody saw it. */
  public SimulatedHost addAlreadyUp(SimulatedHost host, IpAddress... addresses) {
    connect(host);
    host.addresses.add(host.linkLocal);
    host.addresses.addAll(addresses.length == 0 ? List.of(host.eui64(prefix)) : List.of(addresses));
    return host;
  }

  private void connect(SimulatedHost host) {
    leave(host);
    hosts.put(host.card, host);
    if (!host.card.equals(host.mac)) {
      behindExtenders.add(host);
    }
  }

  public void leave(SimulatedHost host) {
    hosts.remove(host.card);
    behindExtenders.remove(host);
    connectCounts.merge(host, 1, Integer::sum);
    host.addresses.clear();
    host.tentative.clear();
    host.ipv4.clear();
  }

  /**
   * Has the host start DAD after a delay, and take the address a second later if nobody objects.
   */
  public void configure(SimulatedHost host, IpAddress address, long delay) {
    int connectCount = connectCounts.get(host);
    environment.after(
        delay,
        () -> {
          boolean free =
              hosts.values().stream()
                  .noneMatch(
                      other -> other != host && other.awake && other.addresses.contains(address));
          if (connectCount == connectCounts.get(host)) {
            hosts.values().forEach(other -> other.tentative.remove(address));
            host.tentative.add(address);
            send(TestPackets.dad(host.mac, address));
          }
          environment.after(
              1000,
              () -> {
                if (connectCount == connectCounts.get(host)
                    && host.tentative.remove(address)
                    && free) {
                  host.addresses.add(address);
                }
              });
        });
  }

  /** Gives the host an address with no DAD, which shows only in the group that it joins. */
  public void addWithoutDad(SimulatedHost host, IpAddress address) {
    host.addresses.add(address);
    send(TestPackets.groupJoin(host.mac, host.linkLocal, address));
  }

  /** Puts a frame on the link, where the Agent and the hosts hear it. */
  public void send(byte[] frame) {
    if (running) {
      environment.withAgent(
          agent -> decode(frame).ifPresent(decoded -> agent.onFrame(name, decoded)));
      deliver(frame);
    }
  }

  void probe(byte[] frame) {
    probes.add(frame);
    deliver(frame);
  }

  private void deliver(byte[] frame) {
    Stream<SimulatedHost> receivers =
        (frame[0] & 1) != 0
            ? hosts.values().stream()
            : Stream.concat(
                Stream.ofNullable(hosts.get(SimulatedHost.macAt(frame, 0))),
                behindExtenders.stream());
    receivers
        .filter(host -> !host.mac.equals(SimulatedHost.macAt(frame, 6)))
        .toList()
        .forEach(
            host ->
                host.receive(frame)
                    .forEach(reply -> environment.after(delayOf(reply), () -> send(reply))));
  }

  /** A host waits a while before it answers an MLD query (RFC 3810, section 6.2). */
  private static long delayOf(byte[] reply) {
    return decode(reply)
            .filter(frame -> frame.payload() instanceof Payload.ListenerReport)
            .isPresent()
        ? 100
        : 1;
  }

  private static Optional<Frame> decode(byte[] frame) {
    try {
      return FrameDecoder.decode(LinkType.ETHERNET, frame);
    } catch (MalformedException e) {
      throw new AssertionError(e);
    }
  }
}
