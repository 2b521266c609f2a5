package rollcall.it;

import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.lab.NamespaceLab;
import rollcall.serverless.sim.SimulatedAodvNetwork;

/** One shared medium, as a radio channel is: a bridge whose nftables rules say who hears whom. */
public final class BridgedRadioNetwork {
  public final LabMachine bridge;
  public final List<LabDaemon> nodes = new ArrayList<>();

  private final NamespaceLab lab;
  private final List<String> launcher;

  public BridgedRadioNetwork(NamespaceLab lab, List<String> launcher) {
    this.lab = lab;
    this.launcher = launcher;
    bridge = lab.machine("air");
    bridge.sh(
        """
        echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6
        ip link add air type bridge mcast_snooping 0
        ip link set air up
        nft -f - <<'END'
        table bridge air {
          set hears { type ifname . ifname; }
          chain loss { type filter hook forward priority -1; }
          chain forward { type filter hook forward priority 0; policy drop; iifname . oifname @hears accept; }
        }
        END
        """);
  }

  /**
   * A router with these addresses on {@code wlan0}, out of everyone's range. Its number is its
   * place in {@link #nodes}.
   */
  public LabDaemon add(String mac, String... addresses) {
    LabMachine machine = lab.machine("n" + nodes.size());
    bridge.addVethPair("p" + nodes.size(), machine, "wlan0");
    bridge.sh("ip link set p" + nodes.size() + " master air up");
    machine.sh(
        """
        cd /proc/sys/net
        echo 0 > ipv6/conf/wlan0/accept_dad
        echo 1 | tee ipv4/ip_forward > ipv6/conf/all/forwarding
        echo 0 | tee ipv4/conf/*/send_redirects ipv4/conf/*/accept_redirects ipv4/conf/*/rp_filter > /dev/null
        ip link set wlan0 address %s up
        for address in %s; do ip address add $address dev wlan0; done
        """
            .formatted(mac, String.join(" ", addresses)));
    nodes.add(new LabDaemon(machine, launcher));
    return nodes.get(nodes.size() - 1);
  }

  /** A node whose MAC and addresses end in its place, counted from one. */
  public LabDaemon addMeshNode() {
    int n = nodes.size() + 1;
    return add("02:00:5e:10:00:0" + n, "2001:db8:a::" + n + "/64", "198.51.100." + n + "/24");
  }

  /** The tables of such a node, the last being {@code [aodv]}. */
  public static String meshSettings(int n) {
    return "[dns]\n[aodv]\ninterfaces = ['wlan0']\n"
        + SimulatedAodvNetwork.BOTH
        + SimulatedAodvNetwork.name(n);
  }

  /** Has each of these hear its neighbours in the list, and ends all other hearing. */
  public void chain(int... order) {
    String pairs =
        IntStream.range(1, order.length)
            .mapToObj(i -> "p%d . p%d, p%2$d . p%1$d".formatted(order[i - 1], order[i]))
            .collect(Collectors.joining(", "));
    bridge.sh(
        "nft 'flush set bridge air hears"
            + (pairs.isEmpty() ? "" : "; add element bridge air hears { " + pairs + " }")
            + "'");
  }

  /** Has one node hear another, which need not hear it. */
  public void hear(int hearer, int sender) {
    bridge.sh("nft 'add element bridge air hears { p%d . p%d }'".formatted(sender, hearer));
  }

  /** Has each receiver miss so many in a hundred broadcast frames, and unicast frames. */
  public void lose(int broadcasts, int unicasts) {
    bridge.sh(
        """
        nft -f - <<'END'
        flush chain bridge air loss
        add rule bridge air loss ether daddr & 01:00:00:00:00:00 != 00:00:00:00:00:00 numgen random mod 1000 < %d drop
        add rule bridge air loss ether daddr & 01:00:00:00:00:00 == 00:00:00:00:00:00 numgen random mod 1000 < %d drop
        END
        """
            .formatted(10 * broadcasts, 10 * unicasts));
  }

  /** Pings an address of each IP version at once, and returns the fewest replies that one got. */
  public static int pingBoth(LabDaemon from, int to, int count) {
    return Pattern.compile("(\\d+) received")
        .matcher(
            from.machine()
                .sh(
                    ("for to in 2001:db8:a::%d 198.51.100.%1$d; do"
                            + " { ping -q -c %d -i 0.1 -W 5 $to || echo 0 received; } & done; wait")
                        .formatted(to, count)))
        .results()
        .mapToInt(found -> Integer.parseInt(found.group(1)))
        .min()
        .orElseThrow();
  }

  /** Starts daemons all at once, and waits until each is ready. */
  public static void start(List<LabDaemon> daemons) {
    daemons.forEach(LabDaemon::launch);
    daemons.forEach(
        each -> each.daemon().awaitReady(() -> Files.exists(each.machine().path("control.sock"))));
  }

  /** What dig says, asking a node's own listener. */
  public static String dig(LabDaemon node, String arguments) {
    return node.machine().run("sh", "-c", "dig @::1 -p 5300 +tries=1 +time=8 " + arguments).out();
  }

  /** Starts recording what is sent. */
  public LabProcess startCapture() {
    LabProcess dumpcap =
        bridge.start("dumpcap", "sh", "-c", "exec dumpcap -q -P -i air -w - > air.pcap");
    return dumpcap.awaitReady(() -> dumpcap.log().contains("File:"));
  }

  /** What tshark makes of the recording so far. */
  public List<String> tshark(String arguments) {
    return bridge.run("sh", "-c", "tshark -n -r air.pcap " + arguments).out().lines().toList();
  }
}
