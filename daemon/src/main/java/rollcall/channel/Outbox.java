package rollcall.channel;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.net.Mac;
import rollcall.report.Report;

/** The reports that one Resolver is still owed: for each link and host, only the latest. */
final class Outbox {
  private record Subject(String link, Mac mac) {}

  private static final class Owed {
    Report.@Nullable Found found;
    Report.@Nullable HostState state;
    boolean alive;
    long silence;
  }

  private final Map<String, Report> links = new LinkedHashMap<>();
  private Map<Subject, Owed> hosts = new LinkedHashMap<>();

  void add(Report report) {
    if (report instanceof Report.HostState state) {
      owed(report, state.mac()).state = state;
    } else if (report instanceof Report.Found found) {
      owed(report, found.mac()).found = found;
    } else if (report instanceof Report.Alive alive) {
      Owed owed = owed(report, alive.mac());
      owed.alive = true;
      owed.silence = 0;
    } else if (report instanceof Report.Silent silent) {
      owed(report, silent.mac()).silence += silent.millis();
    } else {
      links.put(report.link(), report);
    }
  }

  private Owed owed(Report report, Mac mac) {
    return hosts.computeIfAbsent(new Subject(report.link(), mac), subject -> new Owed());
  }

  int size() {
    return links.size() + hosts.size();
  }

  /** Takes out all links, and the hosts that have waited longest. */
  void take(int hostLimit, Consumer<Report> out) {
    links.values().forEach(out);
    links.clear();
    Iterator<Map.Entry<Subject, Owed>> waiting = hosts.entrySet().iterator();
    for (int i = 0; i < hostLimit && waiting.hasNext(); i++) {
      Map.Entry<Subject, Owed> next = waiting.next();
      Subject subject = next.getKey();
      Owed owed = next.getValue();
      waiting.remove();
      Optional.ofNullable(owed.found).ifPresent(out);
      Optional.ofNullable(owed.state).ifPresent(out);
      if (owed.alive) {
        out.accept(new Report.Alive(subject.link(), subject.mac()));
      }
      if (owed.silence > 0) {
        out.accept(new Report.Silent(subject.link(), subject.mac(), owed.silence));
      }
    }
  }
}
