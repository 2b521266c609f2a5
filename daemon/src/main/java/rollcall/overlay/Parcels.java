package rollcall.overlay;

import java.io.ByteArrayOutputStream;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import rollcall.loop.Recent;
import rollcall.net.IpAddress;
import rollcall.wire.MalformedException;

/**
 * Cuts long replies into parts, and joins those of others. Routers and firewalls drop IP's own
 * fragments too often.
 */
final class Parcels {
  /** With its header and seal, a part fits any IPv6 path. */
  static final int PART_SIZE = 1232 - 12 - 14 - Seal.LENGTH;

  static final int PART_LIMIT = 1024;

  /** More than the look-ups that can be under way. */
  private static final int LIMIT = 1024;

  private static final long PATIENCE = 10_000;

  private record Whole(IpAddress sender, long nonce, int count) {}

  private final Recent<Whole, SortedMap<Integer, byte[]>> open;

  Parcels(LongSupplier clock) {
    open = new Recent<>(LIMIT, clock);
  }

  static Queue<Packet.Part> cut(byte[] message, long nonce) {
    int count = (message.length + PART_SIZE - 1) / PART_SIZE;
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                new Packet.Part(
                    nonce,
                    i,
                    count,
                    Arrays.copyOfRange(
                        message, i * PART_SIZE, Math.min(message.length, (i + 1) * PART_SIZE))))
        .collect(Collectors.toCollection(ArrayDeque::new));
  }

  /** The whole message, if this part was the last one missing. */
  Optional<byte[]> add(IpAddress sender, Packet.Part part) throws MalformedException {
    if (part.index() >= part.count() || part.count() > PART_LIMIT) {
      throw new MalformedException("a part of no whole");
    }
    Whole whole = new Whole(sender, part.nonce(), part.count());
    SortedMap<Integer, byte[]> parts = Objects.requireNonNullElseGet(open.get(whole), TreeMap::new);
    parts.put(part.index(), part.bytes());
    if (parts.size() < part.count()) {
      open.put(whole, parts, PATIENCE);
      return Optional.empty();
    }
    open.remove(whole);
    ByteArrayOutputStream message = new ByteArrayOutputStream();
    parts.values().forEach(message::writeBytes);
    return Optional.of(message.toByteArray());
  }
}
