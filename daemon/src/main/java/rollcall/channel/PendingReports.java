package rollcall.channel;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.net.HostId;
import rollcall.report.AgentReport;

/** The reports that one Resolver is still owed: for each link and host, only the latest. */
final class PendingReports {
  private record Subject(String link, HostId host) {}

  private static final class Pending {
    AgentReport.@Nullable AddressFirstSeen found;
    AgentReport.@Nullable HostState state;
    boolean alive;
    boolean absent;
    long silence;
  }

  private final Map<String, AgentReport> links = new LinkedHashMap<>();
  private Map<Subject, Pending> hosts = new LinkedHashMap<>();

  void add(AgentReport report) {
    if (report instanceof AgentReport.HostState state) {
      pendingFor(report, state.host()).state = state;
    } else if (report instanceof AgentReport.AddressFirstSeen found) {
      pendingFor(report, found.host()).found = found;
    } else if (report instanceof AgentReport.Alive alive) {
      Pending pending = pendingFor(report, alive.host());
      pending.alive = true;
      pending.absent = false;
      pending.silence = 0;
    } else if (report instanceof AgentReport.Absent absent) {
      pendingFor(report, absent.host()).absent = true;
    } else if (report instanceof AgentReport.Silent silent) {
      pendingFor(report, silent.host()).silence += silent.millis();
    } else {
      links.put(report.link(), report);
    }
  }

  private Pending pendingFor(AgentReport report, HostId host) {
    return hosts.computeIfAbsent(new Subject(report.link(), host), subject -> new Pending());
  }

  int size() {
    return links.size() + hosts.size();
  }

  /** Takes out all links, and the hosts that have waited longest. */
  void take(int hostLimit, Consumer<AgentReport> out) {
    links.values().forEach(out);
    links.clear();
    Iterator<Map.Entry<Subject, Pending>> waiting = hosts.entrySet().iterator();
    for (int i = 0; i < hostLimit && waiting.hasNext(); i++) {
      Map.Entry<Subject, Pending> next = waiting.next();
      Subject subject = next.getKey();
      Pending pending = next.getValue();
      waiting.remove();
      Optional.ofNullable(pending.found).ifPresent(out);
      Optional.ofNullable(pending.state).ifPresent(out);
      if (pending.alive) {
        out.accept(new AgentReport.Alive(subject.link(), subject.host()));
      }
      if (pending.absent) {
        out.accept(new AgentReport.Absent(subject.link(), subject.host()));
      }
      if (pending.silence > 0) {
        out.accept(new AgentReport.Silent(subject.link(), subject.host(), pending.silence));
      }
    }
  }
}
