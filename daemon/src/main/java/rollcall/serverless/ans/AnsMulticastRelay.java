package rollcall.serverless.ans;

import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;
import rollcall.loop.TimerGroup;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.Jitter;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.wire.DnsMessages;
import rollcall.wire.FrameBuilder;

/**
 * Sends each group's requests on, once, as from their first sender. It stands in for multicast
 * routing.
 */
final class AnsMulticastRelay {
  private final AnsNodeSettings nodeSettings;
  private final TimerGroup timers;
  private final RandomGenerator random;
  private final AnsMessageSender messageSender;
  private final BiConsumer<String, byte[]> frames;
  private final DuplicateRequestFilter duplicates;
  private final TokenBucket rateLimit = new TokenBucket(2000, 2);

  AnsMulticastRelay(
      AnsNodeSettings nodeSettings,
      TimerGroup timers,
      RandomGenerator random,
      AnsMessageSender messageSender,
      BiConsumer<String, byte[]> frames) {
    this.nodeSettings = nodeSettings;
    this.timers = timers;
    this.random = random;
    this.messageSender = messageSender;
    this.frames = frames;
    duplicates = new DuplicateRequestFilter(timers);
  }

  void receive(UdpDatagram datagram) {
    IpAddress sender = datagram.remote();
    // No answer could reach a link-local sender from further off.
    if (datagram.hopLimit() <= 1
        || !sender.isAssignable()
        || sender.isLinkLocal()
        || messageSender.isOwn(datagram.remote())
        || !duplicates.isNew(datagram)) {
      return;
    }
    Optional<AnsMessageSender.ReceivedMessage> received =
        DnsMessages.parse(datagram.payload())
            .map(message -> new AnsMessageSender.ReceivedMessage(datagram, message));
    if (received.isEmpty()) {
      messageSender.counts.add(MessageCounters.Counter.MALFORMED);
    } else if (!AnsNode.isRequest(received.get(), nodeSettings.domain())) {
      messageSender.counts.add(MessageCounters.Counter.OFF_TOPIC);
    } else if (!messageSender.isAuthentic(received.get(), null)) {
      messageSender.counts.add(MessageCounters.Counter.UNSIGNED);
    } else if (!rateLimit.take(timers.now())) {
      messageSender.counts.add(MessageCounters.Counter.LIMITED);
    } else {
      timers.after(Jitter.forwarding(random), () -> send(datagram));
    }
  }

  private void send(UdpDatagram datagram) {
    IpAddress group = datagram.local();
    for (InterfaceAddresses nic : messageSender.nics) {
      messageSender.counts.add(MessageCounters.Counter.RELAYED);
      frames.accept(
          nic.name(),
          new FrameBuilder(nic.mac(), datagram.remote(), FrameBuilder.groupMac(group))
              .udp(
                  datagram.remotePort(),
                  group,
                  nodeSettings.port(),
                  datagram.hopLimit() - 1,
                  datagram.payload()));
    }
  }
}
