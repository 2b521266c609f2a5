package rollcall.service;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import rollcall.ans.Profile;
import rollcall.config.Settings;
import rollcall.net.Ip;
import rollcall.net.Text;
import rollcall.os.Capture;
import rollcall.os.Device;

/** The part of {@code rollcall check} for the ways to find names with no server. */
final class FinderCheckup {
  private final List<Device> devices;
  private final boolean running;
  private final List<Checkup.Finding> findings = new ArrayList<>();

  private interface Trial {
    void run() throws IOException;
  }

  private FinderCheckup(Settings settings, List<Device> devices) {
    this.devices = devices;
    running = !Files.notExists(settings.controlSocket());
  }

  static List<Checkup.Finding> of(Settings settings, List<Device> devices) {
    FinderCheckup checkup = new FinderCheckup(settings, devices);
    settings.serverless().ans().ifPresent(ans -> checkup.ans(ans.profile()));
    return checkup.findings;
  }

  private void ans(Profile profile) {
    for (String name : profile.interfaces()) {
      boolean fit =
          add(
              "ANS on " + name,
              DeviceWatch.obstacle(name, devices, AnsFinder::objection)
                  .map(problem -> problem + "; mend that, or correct ans.interfaces"),
              "it is up, with IPv6");
      if (fit && profile.relay()) {
        attempt(
            "relay on " + name,
            () -> Capture.open(name, "less 1").close(),
            "frames can be captured",
            "");
      }
    }
    port("ans.port", Ip.ANY_V6, profile.port(), "; choose another, on every node");
  }

  /** A daemon that is running has its ports already. */
  private void port(String subject, Ip address, int port, String advice) {
    if (!running) {
      attempt(
          subject, () -> new UdpPort(address, port).close(), "UDP " + port + " is free", advice);
    }
  }

  private void attempt(String subject, Trial trial, String good, String advice) {
    try {
      trial.run();
      add(subject, Optional.empty(), good);
    } catch (IOException e) {
      add(subject, Optional.of(Text.cause(e).replaceFirst("\\.$", "") + advice), good);
    }
  }

  private boolean add(String subject, Optional<String> problem, String good) {
    findings.add(
        new Checkup.Finding(
            subject,
            problem.isEmpty() ? Checkup.Result.OK : Checkup.Result.FAILED,
            problem.orElse(good)));
    return problem.isEmpty();
  }
}
