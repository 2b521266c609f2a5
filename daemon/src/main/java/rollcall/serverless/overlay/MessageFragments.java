package rollcall.serverless.overlay;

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
import rollcall.loop.ExpiringMap;
import rollcall.net.IpAddress;
import rollcall.wire.MalformedException;

/**
 * Cuts long replies into parts, and joins those of others. Routers and firewalls drop IP's own
 * fragments too often.
 */
final class MessageFragments {
  /** With its header, nonce and HMAC, a part fits any IPv6 path. */
  static final int FRAGMENT_SIZE = 1232 - 12 - 14 - DatagramAuthenticator.TRAILER_LENGTH;

  static final int FRAGMENT_LIMIT = 1024;

  /** More than the look-ups that can be under way. */
  private static final int LIMIT = 1024;

  private static final long REASSEMBLY_TIMEOUT = 10_000;

  private record MessageKey(IpAddress sender, long nonce, int count) {}

  private final ExpiringMap<MessageKey, SortedMap<Integer, byte[]>> incomplete;

  MessageFragments(LongSupplier clock) {
    incomplete = new ExpiringMap<>(LIMIT, clock);
  }

  static Queue<OverlayMessage.Fragment> split(byte[] message, long nonce) {
    int count = (message.length + FRAGMENT_SIZE - 1) / FRAGMENT_SIZE;
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                new OverlayMessage.Fragment(
                    nonce,
                    i,
                    count,
                    Arrays.copyOfRange(
                        message,
                        i * FRAGMENT_SIZE,
                        Math.min(message.length, (i + 1) * FRAGMENT_SIZE))))
        .collect(Collectors.toCollection(ArrayDeque::new));
  }

  /** The whole message, if this part was the last one missing. */
  Optional<byte[]> reassemble(IpAddress sender, OverlayMessage.Fragment fragment)
      throws MalformedException {
    if (fragment.index() >= fragment.count() || fragment.count() > FRAGMENT_LIMIT) {
      throw new MalformedException("a part of no whole");
    }
    MessageKey key = new MessageKey(sender, fragment.nonce(), fragment.count());
    SortedMap<Integer, byte[]> fragments =
        Objects.requireNonNullElseGet(incomplete.get(key), TreeMap::new);
    fragments.put(fragment.index(), fragment.bytes());
    if (fragments.size() < fragment.count()) {
      incomplete.put(key, fragments, REASSEMBLY_TIMEOUT);
      return Optional.empty();
    }
    incomplete.remove(key);
    ByteArrayOutputStream message = new ByteArrayOutputStream();
    fragments.values().forEach(message::writeBytes);
    return Optional.of(message.toByteArray());
  }
}
