package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import rollcall.base.Text;
import rollcall.records.HostEvent;
import rollcall.resolver.AdminOperations;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.HostView;

/** Keeps a Resolver's events, and fails on one that does not follow from those before it. */
public final class EventLog implements HostChangeSink {
  public final List<HostEvent> all = new ArrayList<>();

  private final Set<String> facts = new HashSet<>();

  /** The state file trails the events, so the next run starts from what it has. */
  private boolean crashed = true;

  void onCrash() {
    crashed = true;
  }

  void onStarted(AdminOperations admin) {
    if (crashed) {
      facts.clear();
      admin
          .snapshots()
          .forEach(
              host -> {
                host.addresses()
                    .forEach(
                        own ->
                            facts.add(host.id() + " " + own.address() + " " + own.link().link()));
                if (host.isPresent()) {
                  facts.add(host.id() + " present");
                }
              });
    }
    crashed = false;
  }

  @Override
  public void onChange(Change change) {
    for (HostEvent event : change.events()) {
      all.add(event);
      String address = event.host() + " " + event.address() + " " + event.link();
      boolean follows =
          switch (event.type()) {
            case NEW, ARRIVED -> facts.add(event.host() + " present");
            case LEFT -> facts.remove(event.host() + " present");
            case ADDRESS_ADDED -> facts.add(address);
            case ADDRESS_REMOVED -> facts.remove(address);
            case RENAMED -> true;
          };
      assertThat(follows || crashed).as("whether %s follows", event).isTrue();
    }
  }

  /** Checks that the events add up to the table. */
  public void assertAgreesWith(AdminOperations admin) {
    Set<String> table = new HashSet<>();
    for (HostView host : admin.hosts()) {
      if (host.present()) {
        table.add(host.id() + " present");
      }
      host.addresses().stream()
          .filter(own -> host.online() && !own.reason().contains("another machine's"))
          .forEach(own -> table.add(host.id() + " " + own.address() + " " + own.linkId().link()));
    }
    assertThat(facts).isEqualTo(table);
  }

  /** Takes out the events so far, and gives a host's as lines such as "renamed nas was tv". */
  public List<String> take(SimulatedHost host) {
    List<String> lines = of(host);
    all.clear();
    return lines;
  }

  public List<String> of(SimulatedHost host) {
    return all.stream()
        .filter(event -> event.host().mac().equals(host.mac))
        .map(
            event ->
                Text.spelling(event.type())
                    + " "
                    + event.name()
                    + (event.type() == HostEvent.Type.RENAMED ? " was " + event.previous() : "")
                    + (event.address() == null ? "" : " " + event.address() + " " + event.kind()))
        .toList();
  }
}
