package rollcall.replay;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import rollcall.wire.Frame;
import rollcall.wire.FrameDecoder;
import rollcall.wire.Ieee80211Decoder;
import rollcall.wire.LinkType;
import rollcall.wire.MalformedException;
import rollcall.wire.RadioHeader;

/** Decodes a capture's packets by their link type, and accounts for those that are of no use. */
final class PacketDecoder {
  /** The link types that captures often have, other than 802.11's. */
  private static final Map<Integer, String> TITLES =
      Map.of(
          0,
          "BSD loopback",
          1,
          "Ethernet",
          9,
          "PPP",
          101,
          "raw IP",
          104,
          "Cisco HDLC",
          108,
          "OpenBSD loopback",
          113,
          "Linux cooked",
          228,
          "raw IPv4",
          239,
          "NFLOG",
          276,
          "Linux cooked v2");

  private final Ieee80211Decoder wireless = new Ieee80211Decoder();
  private final Map<Integer, Long> countsByType = new TreeMap<>();
  private long packets;
  private long used;
  private long malformed;

  void decode(PcapReader.Packet packet, Consumer<Frame> onFrame) {
    packets++;
    countsByType.merge(packet.linkType(), 1L, Long::sum);
    Optional<LinkType> wired = LinkType.of(packet.linkType());
    Optional<RadioHeader> radio = RadioHeader.of(packet.linkType());
    try {
      if (wired.isPresent()) {
        FrameDecoder.decode(wired.get(), packet.bytes()).ifPresent(onFrame);
        used++;
      } else if (radio.isPresent()) {
        for (byte[] ethernet : wireless.decode(radio.get(), packet.bytes(), packet.whole())) {
          FrameDecoder.decode(LinkType.ETHERNET, ethernet).ifPresent(onFrame);
          used++;
        }
      }
    } catch (MalformedException e) {
      malformed++;
    }
  }

  /**
   * What was skipped, and why.
   *
   * @throws IOException if that was everything
   */
  List<String> warnings() throws IOException {
    List<String> warnings = new ArrayList<>();
    countsByType.forEach(
        (type, count) -> {
          if (LinkType.of(type).isEmpty() && RadioHeader.of(type).isEmpty()) {
            warnings.add(
                count
                    + " frames have "
                    + describe(type)
                    + ", which is not Ethernet, Linux cooked or 802.11, and were skipped");
          }
        });
    boolean readable = warnings.size() < countsByType.size();
    if (wireless.encryptedFrames() > 0) {
      warnings.add(
          wireless.encryptedFrames()
              + " of "
              + packets
              + " frames are encrypted, and were skipped");
    }
    if (malformed > 0) {
      warnings.add(
          malformed + " of " + packets + " frames are malformed or truncated, and were dropped");
    }
    if (used == 0 && packets > 0) {
      String types =
          countsByType.keySet().stream()
              .map(PacketDecoder::describe)
              .collect(Collectors.joining(" and "));
      throw new IOException(
          (readable
                  ? "no frame of " + types + " holds IP or ARP that can be read"
                  : "no frame can be used")
              + warnings.stream().map(warning -> "; " + warning).collect(Collectors.joining()));
    }
    return warnings;
  }

  private static String describe(int type) {
    return "link type "
        + type
        + RadioHeader.of(type)
            .map(RadioHeader::title)
            .or(() -> Optional.ofNullable(TITLES.get(type)))
            .map(title -> " (" + title + ")")
            .orElse("");
  }
}
