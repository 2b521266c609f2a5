package rollcall.serverless.common;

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
import rollcall.capture.KernelInterfaces;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.os.Device;
import rollcall.os.KernelMonitor;
import rollcall.os.KernelTables;
import rollcall.os.Neighbour;

/** Follows some interfaces, and logs when one goes or comes back. */
public final class UsableInterfaceWatcher implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(UsableInterfaceWatcher.class);

  private final Map<String, FaultState> faults = new LinkedHashMap<>();
  private final Function<Device, Optional<String>> extraCheck;
  private final Consumer<List<Device>> onChange;
  private final KernelMonitor monitor = new KernelMonitor();
  private @Nullable List<Device> usable;

  /**
   * Tells of the usable ones at once, and then on a thread of its own.
   *
   * @param extraCheck says what else than being down makes one unfit
   */
  public UsableInterfaceWatcher(
      List<String> names,
      Function<Device, Optional<String>> extraCheck,
      Consumer<List<Device>> onChange)
      throws IOException {
    this.extraCheck = extraCheck;
    this.onChange = onChange;
    names.forEach(name -> faults.put(name, new FaultState(LOG)));
    refresh();
    Threads.start("devices", this::monitorChanges);
  }

  /** Why the interface of this name cannot be used, if it cannot. */
  public static Optional<String> unusableReason(
      String name, List<Device> devices, Function<Device, Optional<String>> extraCheck) {
    Optional<Device> device = KernelInterfaces.named(name, devices);
    if (device.isEmpty()) {
      return Optional.of(KernelInterfaces.missing(name, devices));
    }
    if (device.get().mac() == 0) {
      return Optional.of(name + " is not an Ethernet or Wi-Fi link");
    }
    return device.get().running()
        ? extraCheck.apply(device.get())
        : Optional.of(name + (device.get().enabled() ? " has no carrier" : " is down"));
  }

  /** An interface's addresses, with those that pass a test first. */
  public static InterfaceAddresses addressesOf(Device device, Predicate<IpAddress> preferred) {
    List<Device.Assigned> all =
        Stream.concat(device.addresses().stream(), device.ipv4().stream()).toList();
    Predicate<Device.Assigned> stable =
        own -> !own.temporary() && !own.deprecated() && !ip(own).isLinkLocal();
    boolean routable = device.addresses().stream().anyMatch(stable);
    Map<Boolean, List<IpAddress>> suitable =
        all.stream()
            .sorted(
                Comparator.comparing((Device.Assigned own) -> ip(own).isV4())
                    .thenComparing(own -> !preferred.test(ip(own)))
                    .thenComparing(UsableInterfaceWatcher::ip))
            .collect(
                Collectors.partitioningBy(
                    stable.or(own -> !routable && ip(own).isLinkLocal()),
                    Collectors.mapping(UsableInterfaceWatcher::ip, Collectors.toList())));
    return new InterfaceAddresses(
        device.name(),
        new Mac(device.mac()),
        requireNonNull(suitable.get(true)),
        requireNonNull(suitable.get(false)),
        device.ipv4().stream()
            .map(own -> new IpPrefix(ip(own), own.prefixLength() - 96))
            .filter(subnet -> subnet.hostBits() > 1)
            .distinct()
            .toList());
  }

  public static IpAddress ip(Device.Assigned own) {
    return new IpAddress(own.high(), own.low());
  }

  public Stream<String> problems() {
    return faults.values().stream().flatMap(fault -> fault.problem().stream());
  }

  private void monitorChanges() {
    try {
      monitor.follow(
          new KernelMonitor.Observer() {
            @Override
            public void devicesChanged() {
              try {
                refresh();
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

  private void refresh() throws IOException {
    List<Device> devices = KernelTables.devices();
    List<Device> suitable = new ArrayList<>();
    faults.forEach(
        (name, fault) -> {
          Optional<String> unusableReason = unusableReason(name, devices, extraCheck);
          if (unusableReason.isPresent()) {
            fault.fail(
                0, unusableReason.get(), unusableReason.get() + "; waiting for that to change");
          } else {
            fault.end(name + " is up and in use");
            devices.stream().filter(device -> device.name().equals(name)).forEach(suitable::add);
          }
        });
    if (!suitable.equals(usable)) {
      usable = suitable;
      onChange.accept(suitable);
    }
  }

  @Override
  public void close() {
    monitor.stop();
  }
}
