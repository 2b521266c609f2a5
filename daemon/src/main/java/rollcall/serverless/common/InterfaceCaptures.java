package rollcall.serverless.common;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.Text;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.os.Capture;
import rollcall.os.Device;

/** A capture on each of a changing set of interfaces. */
public final class InterfaceCaptures implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(InterfaceCaptures.class);

  /** Opens one. */
  public interface Opener {
    Capture open(Device device) throws IOException;
  }

  private record OpenCapture(Device device, Capture capture) {}

  private final Opener opener;
  private final BiConsumer<String, byte[]> receiver;
  private final Map<String, OpenCapture> open = new ConcurrentHashMap<>();
  private final FaultState fault = new FaultState(LOG);

  /** Frames go to the receiver on a thread for each interface. */
  public InterfaceCaptures(Opener opener, BiConsumer<String, byte[]> receiver) {
    this.opener = opener;
    this.receiver = receiver;
  }

  public synchronized void attach(List<Device> devices) {
    for (OpenCapture old : List.copyOf(open.values())) {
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
          open.put(device.name(), new OpenCapture(device, capture));
          Threads.start("capture-" + device.name(), () -> read(device.name(), capture));
        }
      }
      fault.end("capturing works again");
    } catch (IOException e) {
      fault.fail(0, "open", Text.cause(e));
    }
  }

  /** Changes the filter of each. Any thread may call it, a capture's own too. */
  public void changeFilters(Function<Device, String> filter) {
    open.values().forEach(each -> each.capture().changeFilter(filter.apply(each.device())));
  }

  public Optional<String> problem() {
    return fault.problem();
  }

  private void read(String link, Capture capture) {
    try {
      capture.read(frame -> receiver.accept(link, frame));
    } catch (IOException e) {
      // The interface is gone, which netlink tells too.
      LOG.debug("{}", e.getMessage());
    }
  }

  public void send(String link, byte[] frame) {
    OpenCapture found = open.get(link);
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
