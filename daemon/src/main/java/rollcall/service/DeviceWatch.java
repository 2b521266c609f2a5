package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Outage;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.Nic;
import rollcall.os.Device;
import rollcall.os.KernelMonitor;
import rollcall.os.KernelTables;
import rollcall.os.Neighbour;

/** Follows some interfaces, and logs when one goes or comes back. */
final class DeviceWatch implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DeviceWatch.class);

  private final Map<String, Outage> outages = new LinkedHashMap<>();
  private final Function<Device, Optional<String>> objection;
  private final Consumer<List<Device>> onChange;
  private final KernelMonitor monitor = new KernelMonitor();
  private @Nullable List<Device> usable;

  /**
   * Tells of the usable ones at once, and then on a thread of its own.
   *
   * @param objection says what else than being down makes one unfit
   */
  DeviceWatch(
      List<String> names,
      Function<Device, Optional<String>> objection,
      Consumer<List<Device>> onChange)
      throws IOException {
    this.objection = objection;
    this.onChange = onChange;
    names.forEach(name -> outages.put(name, new Outage(LOG)));
    look();
    Threads.start("devices", this::follow);
  }

  /** Why the interface of this name cannot be used, if it cannot. */
  static Optional<String> obstacle(
      String name, List<Device> devices, Function<Device, Optional<String>> objection) {
    Optional<Device> device = devices.stream().filter(each -> each.name().equals(name)).findFirst();
    if (device.isEmpty()) {
      return Optional.of(Interfaces.missing(name, devices));
    }
    if (device.get().mac() == 0) {
      return Optional.of(name + " is not an Ethernet or Wi-Fi link");
    }
    return device.get().running()
        ? objection.apply(device.get())
        : Optional.of(name + (device.get().enabled() ? " has no carrier" : " is down"));
  }

  /** An interface's addresses, with those that pass a test first. */
  static Nic nic(Device device, Predicate<IpAddress> preferred) {
    List<Device.Assigned> all =
        Stream.concat(device.addresses().stream(), device.ipv4().stream()).toList();
    Predicate<Device.Assigned> lasting =
        own -> !own.temporary() && !own.deprecated() && !ip(own).isLinkLocal();
    boolean routable = device.addresses().stream().anyMatch(lasting);
    Map<Boolean, List<IpAddress>> fit =
        all.stream()
            .sorted(
                Comparator.comparing((Device.Assigned own) -> ip(own).isV4())
                    .thenComparing(own -> !preferred.test(ip(own)))
                    .thenComparing(DeviceWatch::ip))
            .collect(
                Collectors.partitioningBy(
                    lasting.or(own -> !routable && ip(own).isLinkLocal()),
                    Collectors.mapping(DeviceWatch::ip, Collectors.toList())));
    return new Nic(
        device.name(),
        new Mac(device.mac()),
        requireNonNull(fit.get(true)),
        requireNonNull(fit.get(false)));
  }

  static IpAddress ip(Device.Assigned own) {
    return new IpAddress(own.high(), own.low());
  }

  Stream<String> problems() {
    return outages.values().stream().flatMap(outage -> outage.problem().stream());
  }

  private void follow() {
    try {
      monitor.follow(
          new KernelMonitor.Observer() {
            @Override
            public void devicesChanged() {
              try {
                look();
              } catch (IOException e) {
                LOG.debug("{}", e.getMessage());
              }
            }

            @Override
            public void neighbourSeen(Neighbour neighbour) {}
          });
    } catch (IOException e) {
      LOG.warn(
          "{}; changes to interfaces are no longer noticed, so restart rollcall", e.getMessage());
    }
  }

  private void look() throws IOException {
    List<Device> devices = KernelTables.devices();
    List<Device> fit = new ArrayList<>();
    outages.forEach(
        (name, outage) -> {
          Optional<String> obstacle = obstacle(name, devices, objection);
          if (obstacle.isPresent()) {
            outage.fail(0, obstacle.get(), obstacle.get() + "; waiting for that to change");
          } else {
            outage.end(name + " is up and in use");
            devices.stream().filter(device -> device.name().equals(name)).forEach(fit::add);
          }
        });
    if (!fit.equals(usable)) {
      usable = fit;
      onChange.accept(fit);
    }
  }

  @Override
  public void close() {
    monitor.stop();
  }
}
