package rollcall.capture;

import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import rollcall.os.Device;

/** Looks at the kernel's list of interfaces. */
public final class KernelInterfaces {
  private KernelInterfaces() {}

  /** The one with this name. */
  public static Optional<Device> named(String name, List<Device> devices) {
    return devices.stream().filter(device -> device.name().equals(name)).findFirst();
  }

  /** What to say of an interface that is not there. */
  public static String missing(String name, List<Device> devices) {
    String present =
        devices.stream()
            .filter(device -> device.mac() != 0)
            .map(Device::name)
            .collect(Collectors.joining(", "));
    return "there is no interface "
        + name
        + " (this machine has "
        + (present.isEmpty() ? "no Ethernet or Wi-Fi at all" : present)
        + ")";
  }
}
