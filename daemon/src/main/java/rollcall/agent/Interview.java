package rollcall.agent;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.Lists;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;
import rollcall.report.Kind;
import rollcall.report.Voice;
import rollcall.wire.Payload;

/** Asks a station for its name, and keeps track of which of its answers to believe. */
final class Interview {
  /** Waits after each round of questions. A host with no name at their end has none. */
  private static final long[] WAITS = {1000, 2000, 2000};

  /** An mDNS query holds this many addresses; LLMNR takes them one at a time. */
  private static final int ADDRESSES_ASKED = 4;

  /** What WebRTC calls a host in order to hide its address. */
  private static final Pattern UUID_NAME =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  /** Avahi stops answering for its link-local address once it has another. */
  private static final Comparator<Candidate> WORTH_ASKING =
      Comparator.comparing((Candidate candidate) -> candidate.address.isLinkLocal())
          .thenComparing(candidate -> candidate.evidence.kind() == Kind.TEMPORARY);

  private final Station station;
  private Map<Voice, Payload.Binding> believed = Map.of();
  private List<Voice> answered = List.of();
  private long due = Timeline.NEVER;
  private int round;
  private int rounds;

  Interview(Station station) {
    this.station = station;
  }

  /** Starts asking, again and again if nothing is known of the host's name. */
  void begin(long now, boolean thorough) {
    if (due == Timeline.NEVER || thorough) {
      due = now;
      round = 0;
      rounds = thorough || !station.asked ? WAITS.length : 1;
      answered = List.of();
    }
  }

  /** The host is back on the link, perhaps under a new name. */
  void rejoined() {
    believed = Map.of();
    begin(0, true);
  }

  long due() {
    return due;
  }

  /** Takes the step that is due; {@code prober} is null where nothing may be sent. */
  void step(long now, @Nullable Prober prober) {
    IpAddress contact = station.contact();
    if (round == rounds) {
      station.asked = true;
      station.interview = believed.isEmpty() ? null : this;
      answered = List.of();
      due = Timeline.NEVER;
      return;
    }
    if (prober != null && contact != null && answered.isEmpty()) {
      prober.askNodeName(station.mac, contact);

      List<Candidate> best = new ArrayList<>(station.candidates);
      best.removeIf(candidate -> !candidate.confirmed);
      best.sort(WORTH_ASKING);
      List<Name> names = new ArrayList<>();
      best.subList(0, Math.min(best.size(), ADDRESSES_ASKED))
          .forEach(candidate -> names.add(ReverseName.of(candidate.address)));
      prober.askDns(station.mac, NameSource.MDNS, Type.PTR, names);
      prober.askDns(
          station.mac, NameSource.LLMNR, Type.PTR, List.of(names.get(round % names.size())));
    }
    due = now + WAITS[round++];
  }

  /**
   * Whether this is the voice's first answer since asking began, and so worth a further question.
   */
  boolean isFirstAnswer(Voice voice) {
    boolean first = due != Timeline.NEVER && !answered.contains(voice);
    answered = first ? Lists.with(answered, voice) : answered;
    return first;
  }

  /**
   * Takes a record that ties a name to one of the station's own addresses. A host may have many
   * aliases, so another name replaces the believed one only if it is at least as well founded.
   */
  boolean offer(Voice voice, Payload.Binding binding) {
    String name = binding.text();
    if (UUID_NAME.matcher(Label.stem(name)).matches()) {
      return false;
    }
    Payload.Binding current = believed.get(voice);
    boolean same = current != null && current.name().equals(binding.name());
    if (current == null
        || binding.reverse()
        || (!same && !current.reverse() && binding.ofSender())) {
      Map<Voice, Payload.Binding> more = new HashMap<>(believed);
      more.put(voice, binding);
      believed = Map.copyOf(more);
      station.claim(voice, name);
      return true;
    }
    return same;
  }
}
