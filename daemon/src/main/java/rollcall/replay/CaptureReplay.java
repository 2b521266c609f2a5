package rollcall.replay;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import rollcall.agent.Agent;
import rollcall.agent.InterfaceState;
import rollcall.agent.LinkSettings;
import rollcall.base.Text;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.HostView;
import rollcall.resolver.LinkId;
import rollcall.resolver.Resolver;
import rollcall.resolver.ResolverPolicy;
import rollcall.resolver.StateStorage;

/** The host table that a capture yields. Each VLAN is a link, and no host ages for its silence. */
public final class CaptureReplay {
  /** Time after the last frame for DAD to pass and for a name to be given up on. */
  private static final long RUN_OUT = 30_000;

  private static final Duration NO_SWEEPS = Duration.ofDays(365_000);
  private static final long LAST_DATE = Instant.parse("2500-01-01T00:00:00Z").toEpochMilli();

  private final Timeline timeline = new Timeline();
  private final Resolver resolver;
  private final Agent agent;
  private final Map<Integer, String> links = new HashMap<>();
  private final PacketDecoder decoder = new PacketDecoder();
  private final boolean ipv4;
  private long frames;

  private long lastDate = -1;

  /** The hosts, and anything that the user should know about the file. */
  public record Result(List<HostView> hosts, List<String> warnings) {}

  private CaptureReplay(ResolverPolicy policy, boolean ipv4) {
    this.ipv4 = ipv4;
    resolver =
        new Resolver(
            policy,
            timeline,
            List.of(),
            HostChangeSink.NONE,
            StateStorage.NONE,
            StateStorage.Rows.EMPTY);
    agent =
        new Agent(
            timeline,
            new SplittableRandom(0),
            resolver.connect(LinkId.LOCAL, command -> {})::report);
  }

  /**
   * Replays a capture.
   *
   * @throws IOException if it is no capture at all, or none of its frames can be used
   */
  public static Result of(InputStream capture, ResolverPolicy policy, boolean ipv4)
      throws IOException {
    return new CaptureReplay(policy, ipv4).run(new PcapReader(capture));
  }

  private Result run(PcapReader file) throws IOException {
    List<String> warnings = new ArrayList<>();
    try {
      for (PcapReader.Packet packet = file.next(); packet != null; packet = file.next()) {
        frames++;
        advance(Math.max(0, Math.min(LAST_DATE, packet.millis())));
        decoder.decode(
            packet,
            frame -> agent.onFrame(links.computeIfAbsent(frame.vlan(), this::watch), frame));
      }
    } catch (IOException e) {
      warnings.add(Text.cause(e) + " after " + frames + " frames; this is what they hold");
    }
    timeline.advanceTo(timeline.now() + RUN_OUT);
    warnings.addAll(decoder.warnings());
    return new Result(resolver.admin().hosts(), warnings);
  }

  /** A step back is jitter if small, and else the start of another capture in a joined file. */
  private void advance(long date) {
    if (lastDate >= 0 && date > lastDate) {

      timeline.advanceTo(Math.min(LAST_DATE, timeline.now() + date - lastDate));
    } else if (lastDate - date < 1000 && lastDate >= 0) {
      return;
    }
    lastDate = date;
    timeline.setDate(date);
  }

  private String watch(int vlan) {
    String name = vlan == 0 ? "capture" : "vlan" + vlan;
    agent.watch(
        new LinkSettings(
            name,
            List.of(IpPrefix.ALL_V6, new IpPrefix(IpAddress.UNSPECIFIED_V4, 0)),
            false,
            NO_SWEEPS,
            ipv4,
            true),
        frame -> {
          throw new IllegalStateException("a replay sends nothing");
        });
    agent.onInterfaceState(name, new InterfaceState(true, new Mac(0), List.of(), ""));
    return name;
  }
}
