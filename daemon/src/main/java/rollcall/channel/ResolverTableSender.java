package rollcall.channel;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntSupplier;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.HostId;
import rollcall.resolver.AdminOperations;
import rollcall.resolver.HostView;

/** Keeps Agents' copies of the table current, at a pace that leaves the loop to the names. */
final class ResolverTableSender implements AdminOperations.Observer {
  /** Lets the changes of one moment share a page. */
  private static final long TICK = 100;

  /** Pages on which only a date has changed go out this many at a time, and this far apart. */
  private static final int AGED_PAGES = 64;

  private static final long AGED_PACE = 15_000;

  /** One of these may go out each millisecond, to all Agents together. */
  private static final int BYTES_PER_TOKEN = 16_384;

  /** While many names wait for DNS, only this many. */
  private static final int BYTES_WHEN_BUSY = 256;

  private static final int BUSY = 1000;

  private record PageVersion(int page, int protocol) {}

  private final IntSupplier backlog;
  private final AdminOperations admin;
  private final Timeline timeline;
  private final Map<Integer, List<HostId>> members = new HashMap<>();
  private final Map<PageVersion, String> packed = new HashMap<>();
  private final Set<Integer> aged = new LinkedHashSet<>();
  private final Set<Subscriber> subscribers = new LinkedHashSet<>();
  private final TokenBucket packing = new TokenBucket(512, 5);
  private final TokenBucket sending = new TokenBucket(256, 1);
  private final Timeline.Timer tick;
  private final Timeline.Timer ageing;
  private int allowance;

  /** One Agent's copy. */
  final class Subscriber {
    private final Runnable wake;
    private final int protocol;
    private final BitSet pending = new BitSet();
    private int cursor;
    private boolean copied;

    private Subscriber(Runnable wake, int protocol) {
      this.protocol = protocol;
      this.wake = wake;
      members.keySet().forEach(pending::set);
    }

    /**
     * Adds some of the pages that it is owed. It goes round, so that a busy page starves no other.
     */
    void take(List<ChannelMessage> messages) {
      for (int sent = 0; sent < MessagePump.MESSAGES_PER_BATCH; sent++) {
        int page = pending.nextSetBit(cursor);
        if (page < 0) {
          if (!copied) {
            messages.add(ChannelMessage.Signal.COPIED);
          }
          copied = true;
          cursor = 0;
          break;
        }
        PageVersion wanted = new PageVersion(page, protocol);
        if (!hasAllowance() || (!packed.containsKey(wanted) && !packing.take(timeline.now()))) {
          break;
        }
        String data = packed.computeIfAbsent(wanted, ResolverTableSender.this::pack);
        allowance -= data.length() + 64;
        messages.add(new ChannelMessage.Page(page, data));
        pending.clear(page);
        cursor = page + 1;
      }
      if (!pending.isEmpty()) {
        tick.setBy(timeline.now() + TICK);
      }
    }

    void close() {
      if (subscribers.remove(this) && subscribers.isEmpty()) {
        admin.observe(null);
        members.clear();
        packed.clear();
        aged.clear();
      }
    }
  }

  ResolverTableSender(AdminOperations admin, Timeline timeline, IntSupplier backlog) {
    this.backlog = backlog;
    this.admin = admin;
    this.timeline = timeline;
    tick =
        timeline.timer(
            () ->
                subscribers.stream()
                    .filter(subscriber -> !subscriber.pending.isEmpty())
                    .forEach(subscriber -> subscriber.wake.run()));
    ageing = timeline.timer(this::refreshAged);
  }

  Subscriber subscribe(Runnable wake, int protocol) {
    if (subscribers.isEmpty()) {
      admin.observe(this);
    }
    Subscriber subscriber = new Subscriber(wake, protocol);
    subscribers.add(subscriber);
    wake.run();
    return subscriber;
  }

  @Override
  public void changed(HostId host, boolean matters) {
    int page = ResolverTablePages.of(host);
    if (!matters) {
      aged.add(page);
      ageing.setBy(timeline.now() + AGED_PACE);
      return;
    }
    List<HostId> ids = members.computeIfAbsent(page, empty -> new ArrayList<>(1));
    if (!ids.contains(host)) {
      ids.add(host);
    }
    outdate(page);
  }

  private boolean hasAllowance() {
    while (allowance <= 0 && sending.take(timeline.now())) {
      allowance += backlog.getAsInt() > BUSY ? BYTES_WHEN_BUSY : BYTES_PER_TOKEN;
    }
    return allowance > 0;
  }

  private void outdate(int page) {
    for (int protocol = 1; protocol <= ChannelMessage.PROTOCOL; protocol++) {
      packed.remove(new PageVersion(page, protocol));
    }
    aged.remove(page);
    subscribers.forEach(subscriber -> subscriber.pending.set(page));
    tick.setBy(timeline.now() + TICK);
  }

  private void refreshAged() {
    aged.stream().limit(AGED_PAGES).toList().forEach(this::outdate);
    ageing.set(aged.isEmpty() ? Timeline.NEVER : timeline.now() + AGED_PACE);
  }

  private String pack(PageVersion wanted) {
    int page = wanted.page();
    List<HostView> hosts =
        members.getOrDefault(page, List.of()).stream()
            .flatMap(id -> admin.host(id).stream())
            .toList();
    members.compute(
        page,
        (same, before) ->
            hosts.isEmpty() ? null : new ArrayList<>(hosts.stream().map(HostView::id).toList()));
    return ResolverTablePages.pack(wanted.protocol() == 1 ? ProtocolVersion1.hosts(hosts) : hosts);
  }
}
