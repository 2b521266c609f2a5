package rollcall.service;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Outage;
import rollcall.loop.Threads;
import rollcall.net.Text;
import rollcall.os.Capture;
import rollcall.os.Device;

/** A capture on each of a changing set of interfaces. */
final class Captures implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Captures.class);

  /** Opens one. */
  interface Opener {
    Capture open(Device device) throws IOException;
  }

  private record Open(Device device, Capture capture) {}

  private final Opener opener;
  private final BiConsumer<String, byte[]> receiver;
  private final Map<String, Open> open = new ConcurrentHashMap<>();
  private final Outage outage = new Outage(LOG);

  /** Frames go to the receiver on a thread for each interface. */
  Captures(Opener opener, BiConsumer<String, byte[]> receiver) {
    this.opener = opener;
    this.receiver = receiver;
  }

  synchronized void attach(List<Device> devices) {
    for (Open old : List.copyOf(open.values())) {
      if (devices.stream()
          .noneMatch(
              device ->
                  device.index() == old.device().index()
                      && device.name().equals(old.device().name())
                      && device.mac() == old.device().mac())) {
        open.remove(old.device().name());
        old.capture().close();
      }
    }
    try {
      for (Device device : devices) {
        if (!open.containsKey(device.name())) {
          Capture capture = opener.open(device);
          open.put(device.name(), new Open(device, capture));
          Threads.start("capture-" + device.name(), () -> read(device.name(), capture));
        }
      }
      outage.end("capturing works again");
    } catch (IOException e) {
      outage.fail(0, "open", Text.cause(e));
    }
  }

  Optional<String> problem() {
    return outage.problem();
  }

  private void read(String link, Capture capture) {
    try {
      capture.read(frame -> receiver.accept(link, frame));
    } catch (IOException e) {
      // The interface is gone, which netlink tells too.
      LOG.debug("{}", e.getMessage());
    }
  }

  void send(String link, byte[] frame) {
    Open found = open.get(link);
    try {
      if (found != null) {
        found.capture().send(frame);
      }
    } catch (IOException e) {
      LOG.debug("{}", e.getMessage());
    }
  }

  @Override
  public void close() {
    attach(List.of());
  }
}
